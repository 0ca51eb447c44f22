# Random commands beside Valkey 9.1.

source tests/peers/differential/run.tcl

test_beside valkey-9.1 160000
