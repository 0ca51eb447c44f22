# Random commands beside the installed Redis 7.

source tests/peers/differential/run.tcl

test_beside installed 240000
