# Bugs in reading the log, and in the start.
source tests/crash/bugs/helpers.tcl

bug no_folder_sync_at_start {!aofSyncOrMarkSuspect(fd) || !fileSyncFolderOf(path)} {!aofSyncOrMarkSuspect(fd)} \
    test tests/crash/power_cuts.tcl "a kill between a rewrite's rename"

bug no_sync_at_start {fd < 0 || !aofSyncOrMarkSuspect(fd)} {fd < 0} scenario "kills before the power cut"

bug suspect_log_trusted {loaded->is_suspect || aofIsSuspect()} {false} scenario "a kill after a failed sync"

bug skipped_checksum {aofBodyCheck(reader->format.salt, body) == header->body_check} {true} scenario "always, in brief"

bug damage_taken_for_a_tear {header->synced >= missing ||} {} test tests/aof/recovery.tcl "a changed digit is damage"

bug import_unrecorded {!writeRecord(log, SLICE(RECORD_IMPORTING)) ||} {} scenario "importing a Redis 7 folder"
