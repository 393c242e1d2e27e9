// Empty is the floor under any Go program's running time.
package main

func main() {}
