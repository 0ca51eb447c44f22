# src/repl/replica/full_sync.c
# After a full sync, a replica goes on appending to the log of its old data.
s/if (aofState() != AOF_OFF)/if (false)/
