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

proc assert_has_all_programs {prefix} {
    set tools [lmap main [glob -tails -directory $::root/src/tools */main.c] {string map {_ - /main.c ""} $main}]
    assert_equal [lsort [lmap name [list server {*}$tools] {string cat redoubt- $name}]] [files_under $prefix/bin]
    foreach name [files_under $prefix/bin] {
        assert_match "*$name*" [succeed [run_program [list $prefix/bin/$name --help] -cwd /]]
    }
}

# From 0 to 10, and lower is better.
proc exposure_of {unit} {
    set report [succeed [run_program [list systemd-analyze security --offline=true $unit]]]
    assert {[regexp {Overall exposure level for \S+: ([0-9.]+)} $report -> exposure]} $report
    return $exposure
}

set folder [temp_dir]
succeed [make $root dist BUILD=$folder]
exec tar -xzf [glob $folder/*.tar.gz] -C $folder
set tree [glob -types d $folder/redoubt-*]

test "the tarball installs a server that keeps a key across kill -9, and uninstalls it" {
    set prefix [temp_dir]
    succeed [make $tree install PREFIX=$prefix]
    assert_keeps_a_key $prefix $prefix/etc/redoubt/redis.conf
    assert_has_all_programs $prefix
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

test "a home folder gets no unit, since the service could not see it" {
    foreach variables {PREFIX=/home/ann/.local PREFIX=/root/.local {PREFIX=/srv/ann/.local HOME=/srv/ann}} {
        set stage [temp_dir]
        assert_match "No systemd unit*" [succeed [make $tree install DESTDIR=$stage {*}$variables]]
        assert_match *bin/redoubt-server* [files_under $stage]
        assert_no_match *lib/sys* [files_under $stage]
    }
}

test "a ~ that the shell has left in PREFIX means the home folder" {
    set home [temp_dir]
    succeed [make $tree install PREFIX=~/.local HOME=$home]
    assert_has_all_programs $home/.local
}

test "each unit is valid, and no more exposed than that of Debian's Redis" {
    set stage [temp_dir]
    succeed [make $tree install DESTDIR=$stage]
    foreach unit [glob $stage/usr/local/lib/systemd/system/*.service] {
        assert_between 0 [exposure_of /lib/systemd/system/redis-server.service] [exposure_of $unit]
        write_file $unit [string map [list =/usr/local =$stage/usr/local] [read_file $unit]]
        assert_no_match *[file tail $unit]* [dict get [run_program [list systemd-analyze verify --man=no $unit]] output]
    }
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
    assert_has_all_programs $stage/usr
    assert_keeps_a_key $stage/usr $stage/etc/redoubt/redis.conf
    set theirs [split [exec dpkg-query --listfiles redis-server redis-tools] \n]
    foreach path [files_under $stage] {
        assert {"/$path" ni $theirs} $path
    }
}
