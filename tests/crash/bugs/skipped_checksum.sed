# src/aof/reader.c
# A batch is applied without checking its body against the checksum.
s/aofBodyCheck(.*) != header.body_check/false/
