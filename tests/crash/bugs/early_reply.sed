# src/aof/flush.c
# Under `always`, a reply leaves once its write is in the file, without waiting for the sync.
s/gateRelease(aofPolicyInForce() == AOF_FSYNC_ALWAYS ?/gateRelease(false ?/
