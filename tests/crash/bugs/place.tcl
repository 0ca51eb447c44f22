# Bugs in the log's place in the replication stream, and in what a full sync does with the old data.
source tests/crash/bugs/helpers.tcl

bug restart_keeps_its_id {no offset may be used twice. */ replStreamBranch();} {*/} \
    scenario "a primary's place under everysec"

bug keep_alive_unrecorded {recorded.offset != backlog_end ||} {} scenario "a primary's place under always"

bug stream_ahead_of_note {? mark->reached : stream.recorded.reached} {? mark->reached : mark->reached} \
    scenario "a primary's place under always"

bug backlog_from_wrong_bytes {(Slice){batch.data + start, length}} {(Slice){batch.data, length}} \
    scenario "a replica's place"

bug new_log_with_old_place {takeNewPlace(sync, &result.replication); replaceLog(sync, result.size);} \
    {replaceLog(sync, result.size); takeNewPlace(sync, &result.replication);} scenario "a replica's place"

bug unchecked_commands_keep_place {notes->is_unchecked |= item->kind == AOF_ITEM_PLAIN;} {} \
    test tests/repl/place.tcl "given a command between its batches"

bug note_unchecked {return matches ? text : SLICE("");} {return text;} test tests/repl/place.tcl "given another offset"

bug id_told_before_note {replica->ticket = recordHistoryTicket();} {} \
    test tests/repl/place.tcl "hears of a new ID"

bug written_branch_taken_back {|| stream.last_write_offset > branch_offset} {} \
    test tests/repl/restart.tcl "that has taken a write"

bug diverged_log_dropped {earlier->last_write_offset <= later->offset && historiesAgree(} {true || historiesAgree(} \
    test tests/repl/full_sync.tcl "lost in a power cut"

bug old_data_stays_out {oldDataBringBack(&sync->old_data);} {} test tests/repl/full_sync.tcl "comes back whole"
