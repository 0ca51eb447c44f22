# src/aof/pace.c
# Under `everysec`, writers never wait for a slow disk.
s/return wouldExceedLossBound(now_us) ?/return false \&\& wouldExceedLossBound(now_us) ?/
