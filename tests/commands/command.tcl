with_server {enable-debug-command yes} {
    test "COMMAND INFO describes arity, flags and keys" {
        assert_equal {mset -3 {write denyoom} 1 -1 2 {@write @string @slow}} [lrange [lindex [r COMMAND INFO mset] 0] 0 6]
        assert_equal {{}} [r COMMAND INFO nosuch]
        assert_equal [r COMMAND COUNT] [llength [r COMMAND]]
        assert_equal {object|freq} [r COMMAND LIST FILTERBY PATTERN object|f*]
        assert {"pfadd" in [r COMMAND LIST FILTERBY ACLCAT hyperloglog]}
    }

    test "COMMAND GETKEYS finds keys wherever they are" {
        assert_equal {a b} [r COMMAND GETKEYS MSET a 1 b 2]
        assert_equal {d a b} [r COMMAND GETKEYS ZUNIONSTORE d 2 a b WEIGHTS 1 2]
        assert_equal {a b} [r COMMAND GETKEYS XREAD COUNT 1 STREAMS a b 0 0]
        assert_equal {} [r COMMAND GETKEYS EVAL script 0]
        assert_equal {{k {RW access update}}} [r COMMAND GETKEYSANDFLAGS SET k v GET]
        assert_error "ERR The command has no key arguments" {r COMMAND GETKEYS PING x}
        assert_error "ERR Invalid arguments specified for command" {r COMMAND GETKEYS ZUNION 5 a}
    }

    test "COMMAND DOCS gives the tree of arguments" {
        lassign [dict get [r COMMAND DOCS set] set arguments] key value condition get expiry
        assert_equal {key 0} [list [dict get $key type] [dict get $key key_spec_index]]
        assert_equal {oneof optional} [list [dict get $condition type] [dict get $condition flags]]
        assert_equal {EX PX EXAT PXAT KEEPTTL} [lmap choice [dict get $expiry arguments] {dict get $choice token}]
    }

    test "every command has a summary, and every container a HELP that names its subcommands" {
        dict for {name docs} [r COMMAND DOCS] {
            assert_not_equal "$name " "$name [dict get $docs summary]"
            if {[dict exists $docs subcommands]} {
                set help [r $name HELP]
                foreach subcommand [dict keys [dict get $docs subcommands]] {
                    assert {[lsearch $help [string toupper [lindex [split $subcommand |] 1]]*] >= 0}
                }
            }
        }
    }

    test "unknown commands and subcommands are named in the error" {
        assert_error "ERR unknown command 'nope', with args beginning with: 'a b' " {r nope "a\nb"}
        assert_error "ERR unknown subcommand 'x'. Try OBJECT HELP." {r object x}
        assert_error "ERR wrong number of arguments for 'object' command" {r OBJECT}
        assert_error "ERR unknown command*" {r object|freq k}
    }
}

with_server {} {
    test "DEBUG is off by default" {
        assert_error "ERR DEBUG command not allowed*" {r DEBUG SLEEP 0}
    }
}
