package cluster

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName = "workers"
	// objectHeader names the object that holds what was too large for the message.
	objectHeader              = "Sunder-Object"
	problemObject, poolObject = "problem", "books"
	// A request to the server gets requestTime, and the transfer of an object transferTime.
	requestTime, transferTime = 5 * time.Second, 2 * time.Minute
)

// namespace is what one search has on the server: subjects, a work queue, a log and an object store.
type namespace struct {
	*connection
	name    string
	objects jetstream.ObjectStore
	// maxBatch is the server's limit on the messages of one request, or 0.
	maxBatch int
}

func (ns *namespace) subject(tokens ...string) string {
	return "sunder." + ns.name + "." + strings.Join(tokens, ".")
}

func (ns *namespace) queueName() string { return ns.name + "-work" }
func (ns *namespace) logName() string   { return ns.name + "-results" }

// namespaces lists the namespaces, even half-made ones, whose names begin with prefix.
func (c *connection) namespaces(ctx context.Context, prefix string) (found []*namespace, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	streams := c.js.StreamNames(ctx, jetstream.WithStreamListSubject("sunder.*.results"))
	for stream := range streams.Name() {
		if name, ok := strings.CutSuffix(stream, "-results"); ok && strings.HasPrefix(name, prefix) {
			found = append(found, &namespace{connection: c, name: name})
		}
	}
	return found, streams.Err()
}

// create makes whatever is missing. The log comes first and goes last, as namespaces are found by it.
func (ns *namespace) create(ctx context.Context, lease time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, 4*requestTime)
	defer cancel()
	if _, err := ns.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{Name: ns.logName(), Subjects: []string{ns.subject("results")}}); err != nil {
		return err
	}
	queue, err := ns.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: ns.queueName(), Subjects: []string{ns.subject("work", "*")}, Retention: jetstream.WorkQueuePolicy,
	})
	if err != nil {
		return err
	}
	consumer, err := createConsumer(ctx, queue, lease)
	if err != nil {
		return err
	}
	ns.maxBatch = consumer.CachedInfo().Config.MaxRequestBatch
	objects, err := ns.js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: ns.name})
	if ns.objects == nil {
		ns.objects = objects
	}
	return err
}

// createConsumer asks for as many leases at a time as the server's and the account's max_ack_pending allow.
func createConsumer(ctx context.Context, queue jetstream.Stream, lease time.Duration) (jetstream.Consumer, error) {
	const manyWorkers, tooManyPending = 1 << 20, 10121 // the latter is the server's error code
	config := jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: lease, MaxAckPending: manyWorkers, MaxWaiting: manyWorkers,
	}
	for {
		consumer, err := queue.CreateOrUpdateConsumer(ctx, config)
		refusal := (*jetstream.APIError)(nil)
		if !errors.As(err, &refusal) || refusal.ErrorCode != tooManyPending || config.MaxAckPending == 1 {
			return consumer, err
		}
		// The refusal ends with the limit. Should it not, halving finds one that is allowed.
		limit, _ := strconv.Atoi(refusal.Description[strings.LastIndex(refusal.Description, " ")+1:])
		if limit < 1 || limit >= config.MaxAckPending {
			limit = config.MaxAckPending / 2
		}
		config.MaxAckPending = limit
	}
}

func (ns *namespace) remove(ctx context.Context) error {
	for _, stream := range []string{"OBJ_" + ns.name, ns.queueName(), ns.logName()} {
		if err := ns.js.DeleteStream(ctx, stream); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
	}
	return nil
}

// hasCoordinator reports whether a coordinator answers for the namespace.
func (ns *namespace) hasCoordinator(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := ns.RequestMsgWithContext(ctx, ns.message(ns.subject("join"), nil))
	return err == nil
}

// maxData is the size of data that fits into a message beside its headers.
func (ns *namespace) maxData() int { return int(ns.MaxPayload()) - 512 }

func (ns *namespace) put(ctx context.Context, name string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	meta := jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(ns.maxData(), 512<<10))}}
	_, err := ns.objects.Put(ctx, meta, bytes.NewReader(data))
	return err
}

func (ns *namespace) get(ctx context.Context, name string, message any) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	data, err := ns.objects.GetBytes(ctx, name)
	if err != nil {
		return err
	}
	return decodeIntact(data, message)
}

// errUnreadable is for a message that no further try will read.
var errUnreadable = errors.New("the message is malformed, or of another version")

func decodeIntact(data []byte, message any) error {
	if decode(data, message) != nil {
		return errUnreadable
	}
	return nil
}

// pack makes a message of any size: one that is too large goes through the object store.
func (ns *namespace) pack(ctx context.Context, subject string, message any) (*nats.Msg, error) {
	m := ns.message(subject, encode(message))
	if len(m.Data) <= ns.maxData() {
		return m, nil
	}
	name, data := newID(), m.Data
	m.Header.Set(objectHeader, name)
	m.Data = nil
	return m, ns.put(ctx, name, data)
}

// unpack reads what pack has made, and waits for the server if it must.
func (ns *namespace) unpack(ctx context.Context, header nats.Header, data []byte, message any) (err error) {
	name := header.Get(objectHeader)
	switch {
	case header.Get(versionHeader) != ns.version:
		return errUnreadable
	case name == "":
		return decodeIntact(data, message)
	}
	_ = retry(ctx, func() error { // err has the outcome
		if err = ns.get(ctx, name, message); errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, errUnreadable) {
			return nil
		}
		return err
	})
	return err
}

// store returns without an error only if the server has stored the message.
func (ns *namespace) store(ctx context.Context, m *nats.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := ns.js.PublishMsg(ctx, m)
	return err
}
