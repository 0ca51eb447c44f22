# Bugs that let a client learn of a write too early.
source tests/crash/bugs/helpers.tcl

set crowd "a crowd behind slow syncs"

bug fifth_hold_keeps_older_ticket {last->ticket = ticket;} {} \
    test tests/unit/gate_test.c eachOfManyRepliesWaitsForItsOwnTicket

bug fifth_hold_in_a_crowd {last->ticket = ticket;} {} scenario $crowd

bug slot_shared_unnoticed {(is_shared ? ANY_KEY : fingerprint)} {fingerprint} \
    test tests/unit/recency_test.c keysThatShareASlot

bug slot_shared_in_a_crowd {(is_shared ? ANY_KEY : fingerprint)} {fingerprint} scenario $crowd

bug gate_off_until_first_install {aofChangeState(AOF_WAIT_INSTALL);} {} \
    test tests/aof/rewrite_endings.tcl "from a first rewrite's folder-sync on"

bug own_hold_replaces_later {ticket = later > ticket ? later : ticket;} {} \
    test tests/unit/gate_test.c aCommandsOwnHold

bug waiver_frees_writers {&& client->last_write_ticket <= released_ticket} {} \
    test tests/unit/gate_test.c theWaiver

bug waiver_under_always {&& aof_settings.appendfsync != AOF_FSYNC_ALWAYS} {} \
    scenario "a failed write that cannot be cut back"

bug read_waits_for_nothing {recencyNoteRead(slot->hash);} {} scenario $crowd

bug keyless_read_waits_for_nothing {dependOn(newest_write);} {} scenario $crowd

bug read_ignores_flush {dependOn(newest_write_to_all);} {} test tests/unit/recency_test.c everyKeyWaits

bug flush_not_noted {db_change_count++; recencyNoteWriteToAll();} {db_change_count++;} \
    test tests/aof/held_replies.tcl "FLUSHALL"

bug message_not_held {gateHoldForAll(client); replyRaw} {replyRaw} scenario $crowd

bug woken_client_not_held {finishReply(client, position, dependency, false);} {finishReply(client, position, 0, false);} \
    scenario $crowd

bug spoilt_watch_not_held "recencyNoteReadOfAll(); replyNullArray(client);" "replyNullArray(client);" \
    test tests/aof/held_replies.tcl "WATCH"

bug dropped_reply_not_held {gateHold(client, position, dependency);} \
    {gateHold(client, position, position < clientOutputPosition(client) ? dependency : 0);} \
    test tests/aof/held_replies.tcl "CLIENT REPLY"

bug function_list_not_held {recencyNoteWrite(libraries_key_hash);} {} \
    test tests/aof/held_replies.tcl "FUNCTION"

bug ticket_closed_under_a_command {has_written && has_lost_track} {false} scenario "a batch that is closed inside a transaction"

bug eviction_not_held {recencyNoteWrite(hashBytes(objectKey(victim)));} {} scenario "evictions beside readers"

bug idle_write_waived {ended->client->last_write_ticket = gateNewestTicket();} {} \
    test tests/aof/shown.tcl "two clients that add one member"

bug removal_of_nothing_not_held {recencyNoteRead(hashBytes(key)); return false;} {return false;} \
    test tests/aof/held_replies.tcl "BITOP waits"
