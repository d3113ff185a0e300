(** * The checker's [bos_rule] has the moves of [Bos.Chain] *)

From Coq Require Import Reals List Lia.
From Exactq Require Import Bos.Chain Bos.Balance.
From Exactq.Mds Require Import Counters Servers.
From Exactq Require Mds.Jobs.
From Exactq Require Import Rules.Grouping Rules.Policies Bos.Algorithm Bos.Lumping.
Import ListNotations.
Local Open Scope nat_scope.

Definition counters_name (r : nat) (s : counters) : Chain.state :=
  (if nth 1 s 0 then Free else Blocked) (jobs (2 * r) 2 s).

(** The rule's moves, by name. It also lets an idle server complete, which changes nothing. *)
Definition rule_moves (r : nat) (s : counters) : list Chain.move :=
  flat_map (fun m : move counters =>
    let cause := match due_to m with Arriving => Chain.Arrival | Completing c => Service c end in
    let target := counters_name r (leads_to m) in
    if same_state target (counters_name r s) then [] else [Chain.Move cause target (last_start m)])
  (on_arrival (bos_rule r) s :: on_completions (bos_rule r) s).

Lemma zeros_sizes b : map (@length nat) (repeat [] b) = repeat 0 b.
Proof. induction b; cbn; congruence. Qed.

Section Rule.
  Variables (r : nat) (lambda mu : R).
  Hypothesis Hr : 1 <= r.
  Local Notation q := (bos r lambda mu).

  Lemma zeros_jobs b : jobs (2 * r) 2 (0 :: repeat 0 b) = 2 * r + 2 * b.
  Proof. induction b; cbn in *; lia. Qed.

  Lemma queued_name d z b : z <= d <= 1 ->
    counters_name r (d :: z :: repeat 0 b)
    = (if z then Free else Blocked) (2 - d - z + (2 * r + 2 * b)).
  Proof.
    intros H. unfold counters_name. cbn [nth]. f_equal.
    destruct b as [|b]; [cbn [jobs repeat]; lia|].
    cbn [repeat]. rewrite 2 Jobs.jobs_cons, zeros_jobs by easy. lia.
  Qed.

  Lemma queued_step e d z b : z <= d <= 1 ->
    slow 2 (at_most 1) e (d :: z :: repeat 0 b)
    = match e with
      | Arrival => d :: z :: repeat 0 (S b)
      | Completion u => if d <=? u then if d then 1 :: z :: repeat 0 b else z :: repeat 0 b
                        else d :: 1 :: repeat 0 b
      end.
  Proof.
    assert (Zeros : forall b,
      filter (fun d => match d with 0 => false | _ => true end) (repeat 0 b) = [])
      by now induction b0.
    intros H. destruct d as [|[|]], z as [|[|]]; try lia; destruct e as [|[|u]];
      unfold slow; cbn [mds arrive hd Nat.leb app]; rewrite ?one_more;
      destruct b; cbn; now rewrite ?Zeros.
  Qed.

  Ltac same_moves :=
    cbn [same_state app arrival services]; by_position; change (Chain.r q) with r in *;
    try (exfalso; lia); cbn [app];
    repeat match goal with |- @eq nat _ _ => lia | _ => progress f_equal end.

  Lemma unqueued_moves d : d <= 2 * r -> rule_moves r [d] = Chain.moves q (Free (2 * r - d)).
  Proof.
    intros H. unfold rule_moves, Chain.moves. change (fits q _) with true.
    cbn [bos_rule reservation_rule slow_rule counter_rule on_arrival on_completions].
    rewrite groups_cons. change (groups d []) with (@nil (nat * nat)).
    assert (Freed : slow 2 (at_most 1) (Completion d) [d] = [S d])
      by (unfold slow; cbn [mds raise]; now rewrite Nat.leb_refl).
    assert (Arrived : slow 2 (at_most 1) Arrival [d] = if 2 <=? d then [d - 2] else [d; 0])
      by now destruct d as [|[|]].
    rewrite Arrived. cbn [hd].
    destruct (2 * r - d) as [|m] eqn:E; [change (0 <? 0) with false|change (0 <? S m) with true];
      cbn [app map]; rewrite ?Freed; destruct (Nat.leb_spec 2 d);
      cbn [flat_map due_to leads_to last_start]; unfold counters_name; cbn [nth jobs]; same_moves.
  Qed.

  Lemma queued_moves d z b : z <= d <= 1 -> let s := d :: z :: repeat 0 b in
    rule_moves r s = Chain.moves q (counters_name r s).
  Proof.
    intros H s. subst s. unfold rule_moves, Chain.moves. change (fits q _) with true.
    cbn [bos_rule reservation_rule slow_rule counter_rule on_arrival on_completions].
    assert (Zeros : forall b, groups 0 (repeat 0 b) = []) by now induction b0.
    destruct (2 * r + 2 * b) as [|m] eqn:E; [lia|]. rewrite !groups_cons.
    rewrite (proj2 (Nat.ltb_lt 0 (2 * r - d))) by lia.
    replace (groups z (repeat 0 b)) with (if z then [] else if b then [] else [(0, 1)])
      by (destruct z as [|[|]], b; cbn [repeat]; rewrite ?groups_cons, ?Zeros; easy || lia).
    assert ((d = 0 \/ d = 1) /\ z = 0 \/ d = 1 /\ z = 1) as [[[-> | ->] ->]|[-> ->]] by lia;
      clear H; [|destruct b..]; cbn [Nat.sub]; change (0 <? 0) with false;
      change (0 <? 1) with true; cbn [app map]; rewrite !queued_step by auto;
      cbn [Nat.leb flat_map due_to leads_to last_start hd]; rewrite !queued_name by auto;
      cbn [repeat length]; rewrite ?queued_name, ?E, ?Nat.ltb_irrefl by auto;
      unfold counters_name, Nat.ltb; cbn [nth jobs];
      change (2 - 0 - 0 + ?m) with (S (S m)); change (2 - 1 - 0 + ?m) with (S m);
      change (2 - 1 - 1 + ?m) with m; same_moves.
  Qed.

  Theorem bos_rule_is_chain x : reachable (2 * r) bos_algorithm x ->
    let s := reservation_counters 1 x in
    counters_name r s = name r x /\ rule_moves r s = Chain.moves q (name r x).
  Proof.
    intros [idle D I|b|a b _|a b _]%reachable_kind; unfold reservation_counters;
      cbn [Servers.buffer Servers.idle repeat firstn skipn app map length].
    1: { rewrite name_none_waits by easy. split; [easy|now apply unqueued_moves, few_idle]. }
    all: rewrite zeros_sizes, queued_moves, queued_name, name_waits by lia; cbn [length];
      split; repeat (lia || f_equal).
  Qed.
End Rule.
