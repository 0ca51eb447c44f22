# src/aof/child.c
# The rewrite child forgets the first block of the diff that it reads.
s/child->diff.length += (size_t)count;/child->diff.length += child->diff_total > 0 ? (size_t)count : 0;/
