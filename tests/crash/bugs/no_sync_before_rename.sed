# src/aof/install.c
# A rewritten log gets the log's name without being synced.
s/if (!fileSync(fd))/if (fd < 0)/
