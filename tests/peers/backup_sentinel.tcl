# redoubt-backup under Redis Sentinel.

source tests/backup/helpers.tcl
source tests/peers/sentinel_helpers.tcl

test "with clients writing throughout, a FLUSHALL is undone on the primary and its replicas" {
    set primary [start_node {appendonly yes}]
    set replicas [lmap - {1 2} {start_replica $primary {appendonly yes}}]
    set folder [temp_dir]/backup
    start_follower $primary $folder
    lassign [start_sentinel [$primary port] 1] sentinel process
    wait_for {[llength [$sentinel SENTINEL REPLICAS jobs]] == 2}
    set writer [spawn [list [program cli] -p [$primary port] -n 15 -e -r -1 -i 0.001 INCR writes]]
    set expected [start_node]
    foreach server [list $expected $primary] {
        $server EVAL {for i = 1, 20000 do redis.call('HSET', 'user:' .. i, 'name', i) end} 0
    }

    alert_sentinels $sentinel
    $primary FLUSHALL ASYNC
    wait_for_moment $folder
    set uri redis://[join [$sentinel SENTINEL GET-MASTER-ADDR-BY-NAME jobs] :]
    assert_match "*Restored 20000 keys; 1 exist there*" \
        [backup 0 restore $folder --before [positions_of $folder --command flushall] --into $uri]

    assert {[$writer alive]} "([string range [$writer output] end-200 end])"
    $writer kill
    $primary pipeline {{SELECT 15} {DEL writes}}
    assert_equal [$expected DEBUG DIGEST] [$primary DEBUG DIGEST]
    assert_converges $primary {*}$replicas
    assert_no_match *sdown* [$process output]
}

foreach kind {redoubt redis-8.8 valkey-9.1} {
    test "$kind: Sentinel does not promote a follower, even if there is nobody else" {
        set primary [expr {$kind eq "redoubt" ? [start_node] : [start_peer $kind $::node]}]
        set folder [temp_dir]/backup
        start_follower $primary $folder
        lassign [start_sentinel [$primary port] 1] sentinel process
        wait_for {[dict get [$sentinel SENTINEL MASTER jobs] runid] ne ""}
        $primary kill
        alert_sentinels $sentinel
        wait_for {[string match *-failover-abort-no-good-slave* [$process output]]}
        assert_equal [$primary port] [lindex [$sentinel SENTINEL GET-MASTER-ADDR-BY-NAME jobs] 1]
    }
}
