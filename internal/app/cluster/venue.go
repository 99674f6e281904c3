package cluster

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName = "workers"
	// objectHeader names the object that holds what was too large for the message.
	objectHeader               = "Sunder-Object"
	problemObject, booksObject = "problem", "books"
	// A request to the server gets requestTime, and the transfer of an object transferTime.
	requestTime, transferTime = 5 * time.Second, 2 * time.Minute
)

// venue is what one search has on the server: subjects, a work queue, a log and an object store.
type venue struct {
	*link
	name    string
	objects jetstream.ObjectStore
}

func (v *venue) subject(tokens ...string) string {
	return "sunder." + v.name + "." + strings.Join(tokens, ".")
}

func (v *venue) queueName() string { return v.name + "-work" }
func (v *venue) logName() string   { return v.name + "-results" }

// venues lists the venues, even half-made ones, whose names begin with prefix.
func (l *link) venues(ctx context.Context, prefix string) (found []*venue, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	streams := l.js.StreamNames(ctx, jetstream.WithStreamListSubject("sunder.*.results"))
	for stream := range streams.Name() {
		if name, ok := strings.CutSuffix(stream, "-results"); ok && strings.HasPrefix(name, prefix) {
			found = append(found, &venue{link: l, name: name})
		}
	}
	return found, streams.Err()
}

// build makes whatever is missing. The log comes first and goes last, as venues are found by it.
func (v *venue) build(ctx context.Context, lease time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, 4*requestTime)
	defer cancel()
	if _, err := v.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{Name: v.logName(), Subjects: []string{v.subject("results")}}); err != nil {
		return err
	}
	queue, err := v.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: v.queueName(), Subjects: []string{v.subject("work", "*")}, Retention: jetstream.WorkQueuePolicy,
	})
	if err != nil {
		return err
	}
	if _, err := queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: lease, MaxAckPending: 1 << 20, MaxWaiting: 1 << 20,
	}); err != nil {
		return err
	}
	objects, err := v.js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: v.name})
	if v.objects == nil {
		v.objects = objects
	}
	return err
}

func (v *venue) demolish(ctx context.Context) error {
	for _, stream := range []string{"OBJ_" + v.name, v.queueName(), v.logName()} {
		if err := v.js.DeleteStream(ctx, stream); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
	}
	return nil
}

// attended reports whether a coordinator answers for the venue.
func (v *venue) attended(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := v.RequestMsgWithContext(ctx, v.message(v.subject("join"), nil))
	return err == nil
}

// room is the size of data that fits into a message beside its headers.
func (v *venue) room() int { return int(v.MaxPayload()) - 512 }

func (v *venue) put(ctx context.Context, name string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	meta := jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(v.room(), 512<<10))}}
	_, err := v.objects.Put(ctx, meta, bytes.NewReader(data))
	return err
}

func (v *venue) get(ctx context.Context, name string, message any) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	data, err := v.objects.GetBytes(ctx, name)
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
func (v *venue) pack(ctx context.Context, subject string, message any) (*nats.Msg, error) {
	m := v.message(subject, encode(message))
	if len(m.Data) <= v.room() {
		return m, nil
	}
	name, data := newID(), m.Data
	m.Header.Set(objectHeader, name)
	m.Data = nil
	return m, v.put(ctx, name, data)
}

// unpack reads what pack has made, and waits for the server if it must.
func (v *venue) unpack(ctx context.Context, header nats.Header, data []byte, message any) (err error) {
	name := header.Get(objectHeader)
	switch {
	case header.Get(versionHeader) != v.version:
		return errUnreadable
	case name == "":
		return decodeIntact(data, message)
	}
	_ = persist(ctx, func() error { // err has the outcome
		if err = v.get(ctx, name, message); errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, errUnreadable) {
			return nil
		}
		return err
	})
	return err
}

// store returns without an error only if the server has stored the message.
func (v *venue) store(ctx context.Context, m *nats.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := v.js.PublishMsg(ctx, m)
	return err
}
