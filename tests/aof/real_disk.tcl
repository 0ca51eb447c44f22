# The same promises on a real ext4 file system. These tests need root and a loop device.
source tests/aof/helpers.tcl

# The long commit interval keeps the kernel from saving what we did not ask it to.
proc mount_image {image} {
    set folder [temp_dir]
    if {[catch {exec mount -o loop,commit=600 $image $folder}]} {
        skip "needs root and a loop device"
    }
    defer exec umount -l $folder
    return $folder
}

proc new_image {} {
    set image [temp_dir]/disk.img
    if {[catch {exec mkfs.ext4 -q -m 0 $image 16M 2>@1}]} {
        skip "needs mkfs.ext4"
    }
    return $image
}

test "on ext4, a power cut under always beside rewrites loses nothing" {
    set image [new_image]
    set folder [mount_image $image]
    set acknowledged 0
    foreach round {1 2 3 4} {
        start_server {appendonly yes appendfsync always} -dir $folder
        assert_numbers_survive $acknowledged
        set pusher [new_pusher]
        push_beside_rewrites $pusher
        [server] kill
        set acknowledged [$pusher finish]
        file copy $image $image.$round
        set image $image.$round
        set folder [mount_image $image]
    }
}

test "on ext4, a full disk refuses writes and heals" {
    set folder [mount_image [new_image]]
    start_server {appendonly yes appendfsync always} -dir $folder
    r SET old 1
    catch {exec dd if=/dev/zero of=$folder/filler bs=64k conv=fsync}
    set writer [connect -deferred 1]
    $writer SET big [string repeat x 3000000]
    wait_for {[info_field aof_fault] eq "write-failed"}
    assert_error {MISCONF*No space left on device} {r SET new 1}
    assert_equal 1 [r GET old]
    file delete $folder/filler
    assert_equal OK [$writer read]
    crash_and_start
    r STRLEN big
} 3000000
