# make install, uninstall, dist and deb, into temporary folders.

# Runs make without the flags of the make that runs us, and unoptimised to save time.
proc make {folder args} {
    set command [list make -s -C $folder OPTIMIZE=-O0 {*}$args]
    run_program $command -env {MAKEFLAGS "" MAKELEVEL ""} -timeout 170
}

proc succeed {result} {
    assert_equal 0 [dict get $result status] [dict get $result output]
    dict get $result stdout
}

proc files_under {folder} {
    lsort [split [exec find $folder -not -type d -printf {%P\n}] \n]
}

proc assert_keeps_a_key {prefix config} {
    set port [free_port]
    set folder [temp_dir]
    foreach {command reply} {{SET greeting hello} OK {GET greeting} hello} {
        set server [spawn [list $prefix/bin/redoubt-server $config --port $port] -cwd $folder]
        wait_for {[string match "*Ready to accept*" [$server output]]}
        assert_equal $reply\n [succeed [run_program [list $prefix/bin/redoubt-cli -p $port {*}$command]]]
        $server kill
    }
}

set folder [temp_dir]
succeed [make $root dist BUILD=$folder]
exec tar -xzf [glob $folder/*.tar.gz] -C $folder
set tree [glob -types d $folder/redoubt-*]

test "the tarball installs a server that keeps a key across kill -9, and uninstalls it" {
    set prefix [temp_dir]
    succeed [make $tree install PREFIX=$prefix]
    assert_keeps_a_key $prefix $prefix/etc/redoubt/redis.conf
    assert_equal {redoubt-check-aof redoubt-check-rdb redoubt-cli redoubt-server} [files_under $prefix/bin]
    succeed [make $tree uninstall PREFIX=$prefix]
    assert_equal {} [files_under $prefix]
}

test "DESTDIR stays out of the unit, and an edited configuration is kept" {
    set stage "[temp_dir]/with space"
    set variables [list DESTDIR=$stage PREFIX=/usr]
    succeed [make $tree install {*}$variables]
    assert_match "*\nExecStart=/usr/bin/redoubt-server /etc/redoubt/redis.conf *\nUser=redoubt\n*" \
        [read_file $stage/usr/lib/systemd/system/redoubt.service]
    write_file $stage/etc/redoubt/redis.conf "port 7000\n"
    succeed [make $tree install {*}$variables]
    succeed [make $tree uninstall {*}$variables]
    assert_equal etc/redoubt/redis.conf [files_under $stage]
    assert_equal "port 7000\n" [read_file $stage/etc/redoubt/redis.conf]
}

test "redis-* links are opt-in and never replace a real Redis" {
    set prefix [temp_dir]
    succeed [make $tree install-redis-links PREFIX=$prefix]
    assert_equal redoubt-server [file readlink $prefix/bin/redis-server]
    file delete $prefix/bin/redis-cli
    write_file $prefix/bin/redis-cli real
    assert_not_equal 0 [dict get [make $tree install-redis-links PREFIX=$prefix] status]
    succeed [make $tree uninstall PREFIX=$prefix]
    assert_equal bin/redis-cli [files_under $prefix]
    assert_equal real [read_file $prefix/bin/redis-cli]
}

test "the package holds a working server and shares no file with Debian's Redis" {
    succeed [make $tree deb]
    set stage [temp_dir]
    exec dpkg-deb --extract [glob $tree/build/redoubt_*.deb] $stage
    assert_keeps_a_key $stage/usr $stage/etc/redoubt/redis.conf
    set theirs [split [exec dpkg-query --listfiles redis-server redis-tools] \n]
    foreach path [files_under $stage] {
        assert {"/$path" ni $theirs} $path
    }
}
