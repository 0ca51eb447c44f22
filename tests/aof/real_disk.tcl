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

# Kills the server, and starts another on a copy of what has reached the image. Returns the copy.
proc cut_real_power {image directives} {
    set children [regexp -all -inline {started by pid (\d+)} [[server] log]]
    [server] kill
    # A sync that is still running would change the image under the copy.
    wait_for {$children eq "" || ![process_is_alive [lindex $children end]]}
    set copy [temp_dir]/disk.img
    file copy $image $copy
    start_server $directives -dir [mount_image $copy]
    return $copy
}

test "on ext4, a power cut under always beside rewrites loses nothing" {
    set image [new_image]
    set directives {appendonly yes appendfsync always}
    start_server $directives -dir [mount_image $image]
    foreach round {1 2 3 4} {
        set pusher [new_pusher]
        push_beside_rewrites $pusher
        set image [cut_real_power $image $directives]
        assert_numbers_survive [$pusher finish]
    }
}

test "on ext4, a power cut under everysec keeps what INFO calls synced" {
    set image [new_image]
    set directives {appendonly yes appendfsync everysec}
    start_server $directives -dir [mount_image $image]
    set pusher [new_pusher]
    $pusher push 100
    wait_for {[info_field aof_unsynced_bytes] == 0}
    $pusher push 100
    cut_real_power $image $directives
    assert_numbers_survive 100
}

foreach policy {always everysec} {
    test "on ext4, a full disk under $policy refuses writes and heals" {
        set folder [mount_image [new_image]]
        start_server [list appendonly yes appendfsync $policy] -dir $folder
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
}
