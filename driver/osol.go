package driver

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/osil"
)

// readOSoL takes the settings in an OSoL file. Those for another solver are passed over, and so,
// with a remark, are those for any solver that this one does not know.
func (s *settings) readOSoL(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if s.osol, err = osil.ReadOptions(file, path); err != nil {
		return err
	}
	if !math.IsInf(s.osol.MaxSeconds, 1) {
		if err := s.assignByName("timelim", fmt.Sprint(s.osol.MaxSeconds)); err != nil {
			return err
		}
	}
	for _, setting := range s.osol.Settings {
		switch option, unknown := findOption(setting.Name); {
		case setting.Solver != "" && !strings.EqualFold(setting.Solver, "sunder"):
		case setting.Solver == "" && unknown != nil:
			s.remarks = append(s.remarks, printable.Line(fmt.Sprintf("%s: the unknown option %q is ignored", setting.Place, setting.Name)))
		case option.Name == "osol":
			err = errors.New("an OSoL file cannot name another")
		default:
			err = s.assignByName(setting.Name, setting.Value)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", setting.Place, err)
		}
	}
	return nil
}

func (s *settings) assignByName(name, text string) error {
	option, err := findOption(name)
	if err != nil {
		return err
	}
	return s.assign(option, withoutMinusOne(name, text))
}
