# Bugs in a rewrite, from the fork to the folder's sync.
source tests/crash/bugs/helpers.tcl

set endings tests/aof/rewrite_endings.tcl

bug failed_write_to_successor_ignored {!appendToFile(&output.successor, output.written, bytes) ||} \
    {(appendToFile(&output.successor, output.written, bytes), false) ||} \
    test $endings "the new file refuses*loop"

bug failed_threaded_write_to_successor_ignored {lacksJob(&output.live) || lacksJob(&output.successor)} {false} \
    test $endings "the new file refuses*thread"

bug failed_write_in_child_ignored {fileWriteAll(draft->fd, bytes.data, bytes.length) &&} \
    {fileWriteAll(draft->fd, bytes.data, bytes.length),} \
    test $endings "its child cannot write"

bug failed_copy_on_thread_ignored {if (round->error != 0)} {if (false)} test $endings "the thread cannot copy*full"

bug failed_copy_on_loop_ignored {if (copy_round.error != 0)} {if (false)} test $endings "the loop cannot copy*read"

bug failed_read_back_ignored {(needs_refill && !refillFromLiveFile())} \
    {(needs_refill && !refillFromLiveFile() && (diff.cached_end++, false))} \
    scenario "a diff that cannot be read back"

bug dropped_diff_block {child->diff.length += (size_t)count;} \
    {child->diff.length += child->diff_total > 0 ? (size_t)count : 0;} \
    scenario "always, with rewrites with a preamble"

bug diff_cached_across_a_gap {position == diff.cached_end &&} {} scenario "a long diff under always"

bug copy_repeats_its_first_step {round->offset + done} {round->offset} scenario "a long diff under no"

bug open_batch_in_base_and_diff {has_stream ? aofFlushForFork() :} {has_stream ? aofSealedMark().position :} \
    test tests/aof/rewrite.tcl "in one batch with other writes"

bug diff_assumes_database {aofFeedForgetContext(); return} {return} \
    test tests/aof/rewrite.tcl "the diff selects its database again"

bug no_sync_before_rename {fileSync(fd) && installSynced(install)} {installSynced(install)} \
    scenario "a long diff under always"

bug no_folder_sync {if (!fileSyncFolder(folder_fd))} {if (false)} scenario "always, in brief"

bug failed_folder_sync_ignored {if (!fileSyncFolder(folder_fd))} {if (!fileSyncFolder(folder_fd) && false)} \
    scenario "a restore whose file cannot be named"

bug failed_child_trusted {result->outcome == CHILD_FAILED || !fileStatus(rewrite.draft_fd} {!fileStatus(rewrite.draft_fd} \
    test $endings "its child cannot write"

bug failed_spool_ignored {aofRewriteAbort("writing the spool or the new file", error);} {} \
    test $endings "its spool cannot be written"

bug cancelled_copy_is_installed {is_cancelled = true; bioDrain(BIO_GENERAL);} {} \
    test $endings "appendonly no cancels a handover"

bug child_needs_no_answer {askParentToStop(&child.task->pipes) &&} {(askParentToStop(&child.task->pipes), true) &&} \
    test tests/unit/aof_child_test.c aParentThatNeverAnswers

bug child_leaves_diff_unread {&& drainToEnd(&child)} {} test tests/unit/aof_child_test.c KeepsTheDiffOpen

bug stale_log_outranks_snapshot {aofMarkOutranked(true);} {true;} \
    scenario "turning the log on and off"

bug displaced_log_not_brought_back {fileRename(displaced, path) && fileSyncFolderOf(path)} {true} \
    scenario "a generation that cannot be linked"
