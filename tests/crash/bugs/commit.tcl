# Bugs that answer a write before replicas have logged it, or destroy what only a replica holds.
source tests/crash/bugs/helpers.tcl

bug reply_without_replicas {gateConfirm(commit.confirmed.reached);} {gateConfirm(gateOpenTicket() - 1);} \
    test tests/repl/commit.tcl "the slower replica decides"

bug one_replica_is_enough {return count >= repl_settings.min_replicas_to_ack;} {return count >= 1;} \
    test tests/repl/commit.tcl "the slower replica decides"

bug unlogged_acknowledgement_counts {return logsFirst(replica) ? offset : 0;} {return offset;} \
    test tests/repl/commit.tcl "as soon as its own write is confirmed"

bug log_off_opens_the_gate {return gate_is_enabled || needs_confirmation;} {return gate_is_enabled;} \
    test tests/repl/commit.tcl "with the primary's log off"

bug readers_waived_without_replicas {is_waived && !needs_confirmation &&} {is_waived &&} \
    test tests/repl/commit.tcl "a full disk does not show readers"

bug demotion_releases_its_transaction {(commit.dismisses_clients || is_in_doubt)} {is_in_doubt} \
    test tests/repl/commit.tcl "the transaction that demotes"

bug demotion_shows_uncommitted {(commit.dismisses_clients || is_in_doubt)} {(commit.dismisses_clients || (is_in_doubt && false))} \
    test tests/repl/commit.tcl "nobody reads what they wrote"

bug full_sync_releases_discarded {gateDismissWaiting(0); setNeed(false);} {setNeed(false);} \
    test tests/repl/commit.tcl "full after the demotion"

bug restarted_primary_leads_replicas_on {|| rollCallHoldsReplicas()} {} \
    test tests/repl/roll_call.tcl "lost the end of its log"
