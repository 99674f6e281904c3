package memory

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

// status is MEMORYSTATUSEX.
type status struct {
	length, _     uint32
	totalPhysical uint64
	_             [6]uint64
}

// available is the memory of the machine or, if that is less, the limit of the process's job object.
func available() int64 {
	s := status{length: uint32(unsafe.Sizeof(status{}))}
	_, _, _ = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&s))) // 0 is unknown
	least := s.totalPhysical
	var job windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	var pinner runtime.Pinner // the call takes the address as a number
	pinner.Pin(&job)
	defer pinner.Unpin()
	if windows.QueryInformationJobObject(0, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&job)), uint32(unsafe.Sizeof(job)), nil) == nil {
		if job.BasicLimitInformation.LimitFlags&windows.JOB_OBJECT_LIMIT_JOB_MEMORY != 0 {
			least = min(least, uint64(job.JobMemoryLimit))
		}
		if job.BasicLimitInformation.LimitFlags&windows.JOB_OBJECT_LIMIT_PROCESS_MEMORY != 0 {
			least = min(least, uint64(job.ProcessMemoryLimit))
		}
	}
	return int64(least)
}
