package nl_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

var answer = nl.Solution{
	Message: "sunder: optimal\n\ngap 0",
	Primal:  []float64{540, 0.1}, Dual: []float64{-1e-300},
	Objective: 0, Code: 402, Variables: 2, Constraints: 1,
	Suffixes: []expr.Suffix{
		{Name: "bestbound", Target: expr.OnObjectives, Real: true, Values: map[int]float64{0: math.Inf(-1)}},
		{Name: "iis", Target: expr.OnVariables, Values: map[int]float64{1: 3}},
	},
}

func lines(text string) string { return strings.ReplaceAll(text, "|", "\n") }

var (
	answerValues = lines("-1e-300|540|0.1|objno 0 402|suffix 6 1 10 0 0|bestbound|0 -Infinity|suffix 0 1 4 0 0|iis|1 3|")
	answerText   = lines("sunder: optimal| |gap 0||Options|3|1|1|0|1|1|2|2|") + answerValues
)

func checkAnswer(t *testing.T, name, file string) {
	t.Helper()
	if got, err := nl.ReadSolution(strings.NewReader(file), name); err != nil || !reflect.DeepEqual(got, answer) {
		t.Errorf("%s gives %+v, %v", name, got, err)
	}
}

func TestSolutionEchoesTheHeader(t *testing.T) {
	for firstLine, want := range map[string]string{
		"g3 1 1 0":        answerText,
		"g0":              answerText,
		"g4 0 3 0 7 1e-5": lines("sunder: optimal| |gap 0||Options|6|0|3|0|7|1|1|2|2|1e-05|") + answerValues,
	} {
		_, header, err := nl.Read(strings.NewReader(strings.Replace(product, "g3 1 1 0", firstLine, 1)), "m.nl")
		modeltest.Must(t, err)
		var file strings.Builder
		modeltest.Must(t, nl.WriteSolution(&file, header, answer))
		if file.String() != want {
			t.Errorf("%s gives %q", firstLine, file.String())
		}
		checkAnswer(t, firstLine, want)
	}
}

func TestMessageCannotEndItself(t *testing.T) {
	var file bytes.Buffer
	modeltest.Must(t, nl.WriteSolution(&file, nl.Header{}, nl.Solution{Message: "no file\r\nOptions\n3", Code: 500}))
	if got, err := nl.ReadSolution(&file, "m.sol"); err != nil || got.Code != 500 || !strings.HasSuffix(got.Message, "Options\n3") {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestSolutionMustFitItsCounts(t *testing.T) {
	err := nl.WriteSolution(&bytes.Buffer{}, nl.Header{}, nl.Solution{Primal: []float64{1}, Variables: 2})
	modeltest.MustFail(t, err, "1 values for 2 variables")
}

func binaryAnswer(order binary.ByteOrder) string {
	var file []byte
	for _, record := range [][]any{
		{[]byte("binary")},
		{[]byte(answer.Message)},
		{},
		{[]byte("Options"), []int32{3, 1, 1, 0, 1, 1, 2, 2}},
		{answer.Dual},
		{answer.Primal},
		{[]int32{0, 402}},
		{[]byte("\nSuffix\n"), []int32{6, 1, 10, 0}, []byte("bestbound\x00"), int32(0), math.Inf(-1)},
		{[]byte("\nSuffix\n"), []int32{0, 1, 4, 6}, []byte("iis\x003 upp\x00"), []int32{1, 3}},
	} {
		var content []byte
		for _, field := range record {
			content, _ = binary.Append(content, order, field)
		}
		length, _ := binary.Append(nil, order, int32(len(content)))
		file = append(append(append(file, length...), content...), length...)
	}
	return string(file)
}

func TestReadSolution(t *testing.T) {
	files := modeltest.Resaved(answerText)
	files["little-endian"], files["big-endian"] = binaryAnswer(binary.LittleEndian), binaryAnswer(binary.BigEndian)
	files["suffix table"] = strings.Replace(answerText, lines("4 0 0|iis|"), lines("4 12 2|iis|1 low|3 upp|"), 1)
	for name, file := range files {
		checkAnswer(t, name, file)
	}
	got, err := nl.ReadSolution(strings.NewReader(lines("no counts||7|8|")), "m.sol")
	if want := (nl.Solution{Message: "no counts", Primal: []float64{7, 8}, Code: -1}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestBadSolutions(t *testing.T) {
	for file, want := range map[string]string{
		"x1 3\n":                            "m.sol:1: not a .sol file",
		strings.Split(answerText, "0.1")[0]: "m.sol:15: the file is cut short",
		strings.Replace(answerText, "540", "x", 1):              `m.sol:15: expected a value, found "x"`,
		lines("||Options|3|1|1|0|0|0|2000000000|2000000000|1|"): "m.sol:12: the file is cut short",
		binaryAnswer(binary.LittleEndian)[:80]:                  "m.sol: byte 56: the length of a record is 39",
	} {
		_, err := nl.ReadSolution(strings.NewReader(file), "m.sol")
		modeltest.MustFail(t, err, want)
	}
}
