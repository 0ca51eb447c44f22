# Each start says what it promises.

foreach {directives promise} {
    {save "3600 1"} {none, because appendonly is no. A kill * since the last snapshot. *appendonly yes.}
    {loglevel notice} {none, because appendonly is no. * any stop loses every write *}
    {appendonly yes} {with appendfsync everysec, a kill loses no acknowledged write, * at most the last 2 s.}
    {appendonly yes aof-max-unsynced-seconds 5} {* at most the last 5 s.}
    {appendonly yes aof-max-unsynced-seconds 0} {* or more on a slow disk *}
    {appendonly yes appendfsync always} {with appendfsync always, * a power cut loses none.}
    {appendonly yes appendfsync no} {* a power cut loses what the kernel had not written.}
    {appendonly yes appendfsync always no-appendfsync-on-rewrite yes} {* loses none, but any amount during *}
    {appendonly yes aof-checksum no} {* Damage to the log can go unnoticed *}
} {
    test "the start states its promise under $directives" {
        set lines [regexp -all -inline -line {Promise: (.*)} [[start_server $directives] log]]
        assert_equal 2 [llength $lines]
        assert_match "$promise A * (min-replicas-to-ack*)." [lindex $lines 1]
    }
}

test "the promise says what a failover can lose" {
    assert_match "*A failover loses what had not reached*" [[start_server {appendonly yes}] log]
    assert_match "*only once 2 of its replicas have logged it*" [[start_server {appendonly yes min-replicas-to-ack 2}] log]
}

test "the refusal of TLS points to a page that exists" {
    foreach directives {{tls-port 6380} {tls-replication yes}} {
        assert {[regexp {docs/\S+\.md} [[new_server $directives] start_fails] page]}
        assert_match *stunnel* [read_file $::root/$page]
    }
}
