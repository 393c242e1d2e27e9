// Package proof holds the tests and benchmarks that need the installed program:
// the main job from a terminal to a browser, SIGKILL at random moments, failing
// disks, and the time and memory of whole processes. They run on Linux.
package proof
