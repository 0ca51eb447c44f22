# Bugs in writing and syncing the log, and in what follows a fault.
source tests/crash/bugs/helpers.tcl

bug empty_sync_on_loop "if (aofPaceSyncsOnLoop(now_us)) \{ aofSyncOnLoop(plainSync());" \
    "if (aofPaceSyncsOnLoop(now_us)) \{ aofSyncOnLoop((AofSyncTask){(void *)aofHasUnsynced, onSyncDone, 1});" \
    test tests/crash/power_cuts.tcl "always on a fast disk"

bug early_reply {return needs_sync ?} {return false ?} \
    scenario "always, in brief"

bug reply_before_write {.ticket : aofWrittenMark().ticket} {.ticket : gateOpenTicket() - 1} \
    scenario "a failed write under everysec"

bug sync_covers_later_writes {log_sync.synced = log_sync.syncing;} {log_sync.synced = log_sync.written;} \
    scenario "a crowd behind slow syncs"

bug failed_sync_counts {if (finished.error == 0)} {if (true)} \
    test tests/aof/bad_disk.tcl "does not count as a sync"

bug failed_sync_ignored {if (!running->task.work(running->task.fd))} {if (!running->task.work(running->task.fd) && false)} \
    scenario "a failed sync"

bug failed_sync_unmarked {fileClose(fileOpen(aofSiblingPath(path, "suspect"), FILE_CREATE));} {} \
    scenario "a kill after a failed sync"

bug unbounded_loss {bound_us == 0 || !aofHasUnsynced()} {true} \
    scenario "everysec on a slow disk"

bug loss_counted_from_the_sync {log_sync.unsynced_since_us = log_sync.uncovered_since_us;} \
    {log_sync.unsynced_since_us = clockMonotonicMicroseconds();} \
    scenario "everysec on a slow disk"

bug short_write_counts {return is_whole;} {return true;} \
    scenario "a failed write that cannot be cut back"

bug uncut_write_forgotten {added = aofReserveCut(&file->reserve, file->fd, file->size) ? 0 : added;} \
    {aofReserveCut(&file->reserve, file->fd, file->size); added = 0;} \
    test tests/aof/bad_disk.tcl "a full disk under no"

bug failed_batch_dropped {aofOutputHold(bytes);} {} \
    scenario "a failed write that cannot be cut back"

bug no_sync_at_stop {return aofFlushNow() && (!aofFeedIsChecksummed()} {return true || (!aofFeedIsChecksummed()} \
    scenario "no, with rewrites with a preamble"

bug header_vouches_for_unsynced {flush.sealed.ticket - aofSyncedMark().ticket} {1} \
    scenario "everysec, with rewrites with a preamble"

bug format_line_unsynced "aofFeedFormat())\})); (void)aofFlushNow();" "aofFeedFormat())\}));" \
    scenario "turning checksums on beside large writes"

bug database_not_logged {db_id != feed.selected_db && db_id != NO_DATABASE} {feed.selected_db == NO_DATABASE && db_id != NO_DATABASE} \
    scenario "always, with rewrites with a preamble"

bug transaction_not_wrapped {pending_for_log > 1 ?} {false ?} \
    scenario "a log without checksums"

bug writes_taken_during_fault {!(flags & CMD_WRITE) || !aofWriteRefusal()} {true} \
    test tests/aof/rewrite_endings.tcl "a lost log cannot be restored*child-dies"

bug filler_over_batches {extend(reserve, fd, size + count,} {extend(reserve, fd, size,} \
    scenario "a reserve"

bug reserve_begins_no_comment {size + bytes.length < reserve->end ?} {false ?} \
    test tests/aof/reserve.tcl "a comment begins wherever"

bug filler_passes_for_comment {!holdsFiller(reader, offset, last, 1)} {true} \
    test tests/aof/reserve.tcl "a slow copy"

bug slow_copy_is_damage {return !crossesReserve(reader, offset, at);} {return !crossesReserve(reader, offset, at) || true;} \
    test tests/aof/reserve.tcl "a slow copy"
