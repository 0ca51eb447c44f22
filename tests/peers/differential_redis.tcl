# Random commands beside Redis 8.8.

source tests/peers/differential/run.tcl

test_beside redis-8.8 160000
