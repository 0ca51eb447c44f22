# redoubt-cli in a real pseudo-terminal.
source tests/tools/cli_helpers.tcl

set up "\033\[A"
set down "\033\[B"
set left "\033\[D"
set delete "\033\[3~"
set dim "\033\[90m"

with_server {} {
    test "the prompt shows the address, the database and a transaction" {
        set terminal [terminal]
        set address 127.0.0.1:[[server] port]
        $terminal enter "select 2" "OK\r\n\r$address\[2\]"
        $terminal enter multi "OK\r\n\r$address\[2\](TX)"
        $terminal enter "select 4" QUEUED
        $terminal enter exec "1) OK\r\n\r$address\[4\]>"
        $terminal type \004
        assert_equal 0 [$terminal exit_status]
    }

    test "editing keys move and erase by character and by word" {
        set terminal [terminal]
        $terminal enter "echo ac${left}b" {"abc"}
        $terminal enter "cho x\001e\005y" {"xy"}
        $terminal enter "echo wrong\027right" {"right"}
        $terminal enter "junk\025echo abcd$left$left$left$delete\006\013" {"ac"}
        $terminal enter "echo two\033bone\033f!" {"onetwo!"}
        $terminal enter "echo é漢x$left\177" {"\xc3\xa9x"}
        $terminal enter "set abandoned 1\003exists abandoned" "(integer) 0"
    }

    test "a long line scrolls sideways and wide characters take two columns" {
        set terminal [terminal {} {} 40]
        $terminal expect "> "
        $terminal type 漢字
        $terminal expect "漢字\033\[K\033\[22G"
        $terminal type "\025echo [string repeat a 100]tail"
        $terminal expect "> [string repeat a 18]tail\033\[K\033\[40G"
        $terminal type \r
        $terminal expect "\"[string repeat a 100]tail\""
    }

    test "Tab completes commands and subcommands" {
        set terminal [terminal]
        $terminal enter "ech\t done" {"done"}
        $terminal enter "CLIENT GETN\t" (nil)
        $terminal enter "pexpire\t\t\t nothing" "(integer) -2"
    }

    test "hints show the arguments that can still follow" {
        set terminal [terminal]
        $terminal expect "> "
        foreach {typed hint} {
            "get" " key\033"  "getrange k " "start end\033"  "mset a " "value \[key value ...\]\033"
            "set k v get ex " "seconds \[NX|XX|"  "del a b" " \[key ...\]\033"
        } {
            $terminal type \025$typed
            $terminal expect "> $typed$dim$hint"
        }
    }

    test ":set nohints turns hints off, also from ~/.redisclirc" {
        set home [temp_dir]
        write_file $home/.redisclirc ":set nohints\r\n"
        set terminal [terminal {} [list HOME $home]]
        foreach {preference shows_hints} {"" 0 ":set hints" 1 ":set nohints" 0} {
            $terminal expect "> \033\[K"
            $terminal type $preference\r
            $terminal expect \r\n
            $terminal expect "> \033\[K"
            $terminal type ech
            $terminal expect "> ech"
            $terminal type o
            set drawn [$terminal expect "> echo"]
            $terminal type " done\r"
            append drawn [$terminal expect {"done"}]
            assert_equal $shows_hints [string match *message* $drawn] $preference
        }
    }

    test "help describes a command or a group" {
        set terminal [terminal]
        $terminal enter "help getrange" "GETRANGE key start end\r\n  summary: "
        $terminal enter "help @transactions" "WATCH key \[key ...\]"
        $terminal enter "help config" "CONFIG RESETSTAT"
        $terminal enter "help nonsense" "No such command"
        $terminal enter help @string
    }

    test "history is recalled, searched and kept, without passwords" {
        set environment [list REDISCLI_HISTFILE [set path [temp_dir]/history]]
        set terminal [terminal {} $environment]
        $terminal enter "echo first" {"first"}
        foreach line {
            "auth hunter2" "2 AUTH hunter2" "hello 2 auth nobody hunter2" "config set masterauth hunter2"
            "acl setuser bob >hunter2" "migrate x auth hunter2" "auth 'hunter2"
            "config set hz 10 PRIMARYAUTH hunter2" "config set tls-key-file-pass hunter2"
        } {
            $terminal enter $line \n
        }
        $terminal enter "echo second" {"second"}
        $terminal enter "echo draft$up$up$down$down" {"draft"}
        $terminal type \004
        $terminal exit_status
        assert_equal "echo first\necho second\necho draft\n" [read_file $path]
        assert_equal 00600 [file attributes $path -permissions]

        set terminal [terminal {} $environment]
        $terminal enter $up$up {"second"}
        $terminal enter "\022fir" {"first"}
    }

    test "Ctrl-C leaves a subscription or a blocked command for the prompt" {
        set terminal [terminal {-n 1}]
        $terminal enter "subscribe news" "(integer) 1"
        r PUBLISH news hello
        $terminal expect {3) "hello"}
        $terminal type \003
        $terminal expect "> \033\[K"
        $terminal type "blpop nothing 0\r"
        wait_for_blocked 1
        $terminal type \003
        $terminal enter "client info" " db=1 "
    }

    test "a long job shows progress" {
        r SET key value
        [terminal --bigkeys] expect " keys of "
    }

    test "a dumb terminal gets a plain prompt" {
        set terminal [terminal {} {TERM dumb}]
        $terminal type ping\r
        assert_no_match *\033* [$terminal expect PONG]
    }
}

test "after a restart the client logs in and selects its database again" {
    start_server {requirepass sesame}
    set terminal [terminal]
    $terminal enter "auth sesame" OK
    $terminal enter "select 5" OK
    [server] kill
    $terminal enter ping "Connection refused\r\n\rnot connected"
    [server] start
    $terminal enter "client info" " db=5 "
    $terminal enter "ech\t completed" {"completed"}
}

test "a command is not sent outside the transaction that a restart ended" {
    start_server
    set terminal [terminal]
    $terminal enter multi OK
    [server] restart
    $terminal enter "set half done" "The command was not sent"
    $terminal enter "exists half" "(integer) 0"
}

test "--askpass does not show the password" {
    start_server {requirepass sesame}
    set terminal [terminal {--askpass ping}]
    $terminal expect "Password: "
    $terminal type sesame\r
    assert_no_match *sesame* [$terminal expect PONG]
}
