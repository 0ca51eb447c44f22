# Bugs in saving a snapshot.
source tests/crash/bugs/helpers.tcl

bug snapshot_unsynced "const char *target) \{ if (!fileSync(fd))" "const char *target) \{ if (false)" \
    scenario snapshots

bug snapshot_name_unsynced {&& fileSyncFolderOf(target)} {} scenario snapshots

bug failed_snapshot_write_ignored {if (!fileWriteAll(file->fd, data, size))} {if (!fileWriteAll(file->fd, data, size) && false)} \
    scenario "a snapshot that cannot be written"

bug later_changes_count_as_saved {recordSave(background.change_count)} {recordSave(db_change_count)} \
    test tests/rdb/save.tcl "a child holds the data of its start"
