(** * The algorithm is Reservation(1) with k = 2, and it lumps onto the chain of [Bos.Chain] *)

From Coq Require Import Reals List Lra Lia.
From Exactq Require Import Sums Bos.Chain Bos.Balance Stability.Countable.
From Exactq.Mds Require Import Counters Order Servers Nested Ticks OnServers.
From Exactq Require Import Bos.Algorithm.
Import ListNotations.
Local Open Scope nat_scope.

Lemma among_one s a : among s [a] = (s =? a).
Proof. apply Bool.orb_false_r. Qed.

Lemma one_more {A} (a : A) b : repeat a b ++ [a] = repeat a (S b).
Proof. symmetry. apply repeat_cons. Qed.

(** ** The four kinds of state *)

Inductive kind (n : nat) : system -> Prop :=
| none_waits idle : NoDup idle -> incl idle (seq 0 n) -> kind n (System idle [])
| perfect_kind b : kind n (System [] (repeat [] (S b)))
| odd_kind a b : a < n -> kind n (System [] ([a] :: repeat [] b))
| good_kind a b : a < n -> kind n (System [a] ([a] :: repeat [] b)).

Lemma arrival_none_waits idle : NoDup idle ->
  bos_algorithm Arrival (System idle [])
  = match idle with _ :: _ :: others => System others [] | _ => System [] [idle] end.
Proof.
  destruct idle as [|a [|b others]]; [easy|cbn; now destruct Nat.eq_dec|].
  intros [Ha [Hb _]%NoDup_cons_iff]%NoDup_cons_iff.
  cbn [bos_algorithm pending idle buffer app length schedule find among existsb negb].
  rewrite remove_cons, (notin_remove _ _ _ Ha). cbn [find].
  destruct (Nat.eqb_spec b a); [cbn in Ha; tauto|]. cbn [orb negb].
  rewrite remove_cons, (notin_remove _ _ _ Hb). now destruct others.
Qed.

Lemma arrival_waits idle served b : idle = [] \/ (exists a, idle = [a] /\ served = [a]) ->
  bos_algorithm Arrival (System idle (served :: repeat [] b))
  = System idle (served :: repeat [] (S b)).
Proof. intros [->|(a & -> & ->)]; cbn; now rewrite ?Nat.eqb_refl, one_more. Qed.

Lemma completion_perfect s rest :
  bos_algorithm (Completion s) (System [] ([] :: rest)) = System [] ([s] :: rest).
Proof. cbn. now destruct Nat.eq_dec. Qed.

Lemma completion_odd s a rest :
  bos_algorithm (Completion s) (System [] ([a] :: rest))
  = if s =? a then System [a] ([a] :: rest) else System [] rest.
Proof. cbn. destruct (Nat.eqb_spec s a) as [->|]; cbn; [easy|now destruct Nat.eq_dec]. Qed.

Lemma completion_good s a b :
  bos_algorithm (Completion s) (System [a] ([a] :: repeat [] b))
  = if s =? a then System [a] ([a] :: repeat [] b)
    else match b with 0 => System [a] [] | S b => System [] ([a] :: repeat [] b) end.
Proof.
  cbn. destruct (Nat.eqb_spec s a); [easy|]. cbn.
  do 2 (destruct Nat.eq_dec; try easy). destruct b; cbn; [easy|now destruct Nat.eq_dec].
Qed.

Ltac run_algorithm :=
  cbn [repeat];
  first [ rewrite arrival_none_waits by easy | rewrite arrival_waits by eauto
        | rewrite completion_perfect | rewrite completion_odd | rewrite completion_good
        | cbn [bos_algorithm pending idle buffer length schedule] ].

Lemma reachable_kind n x : reachable n bos_algorithm x -> kind n x.
Proof.
  assert (Full : forall b, kind n (System [] (repeat [] b))).
  { intros [|b]; repeat constructor. easy. }
  induction 1 as [|x _ IH|s x Hs _ IH]; [constructor; auto using seq_NoDup, incl_refl|..];
    destruct IH as [idle D I|b|a b Ha|a b Ha]; run_algorithm; try now constructor.
  - destruct idle as [|a [|b others]]; [apply (Full 1)|apply (odd_kind n a 0)|].
    + apply (in_seq n 0), I, in_eq.
    + constructor; [now do 2 apply NoDup_cons_iff in D as [_ D]|intros s Hs; apply I; cbn; auto].
  - destruct (among_spec s idle); repeat constructor; try easy.
    apply incl_cons; [apply in_seq; lia|easy].
  - destruct (s =? a); [now constructor|apply Full].
  - destruct (s =? a), b; try now constructor.
    repeat constructor; [easy|]. intros ? [<-|[]]. apply in_seq. lia.
Qed.

Theorem bos_is_reservation n : acts_as n bos_algorithm (reservation 2 1).
Proof.
  intros [|s] x [idle D _|b|a b _|a b _]%reachable_kind; run_algorithm; cbn; rewrite ?one_more;
    try easy.
  - now destruct idle as [|? [|]].
  - destruct (Nat.eqb_spec s a) as [->|]; [easy|now destruct b].
  - destruct (s =? a); [easy|now destruct b].
Qed.

(** ** Their names *)

Lemma sum_among n set (inside outside : R) : NoDup set -> incl set (seq 0 n) ->
  (∑ s ∈ seq 0 n, if among s set then inside else outside)%R
  = (INR (length set) * inside + INR (n - length set) * outside)%R.
Proof.
  intros D I. destruct (split_off set _ D (seq_NoDup n 0) I) as (others & P & Out).
  replace (n - length set) with (length others).
  2: { apply Permutation.Permutation_length in P. rewrite seq_length, app_length in P. lia. }
  set (f s := if among s set then inside else outside).
  transitivity (sum (set ++ others) f); [clear - P; induction P; cbn [sum]; lra|].
  rewrite sum_app, <- !sum_constant. unfold f.
  f_equal; apply sum_ext; intros s Hs; destruct (among_spec s set); firstorder.
Qed.

Lemma sum_but_one n a (f : nat -> R) one others : a < n ->
  (forall s, f s = if s =? a then one else others) ->
  sum (seq 0 n) f = (one + INR (n - 1) * others)%R.
Proof.
  intros Ha E. rewrite (sum_ext _ _ (fun s => if among s [a] then one else others)), sum_among.
  - cbn [length INR]. ring.
  - repeat constructor. easy.
  - intros ? [<-|[]]. apply in_seq. lia.
  - intros. now rewrite among_one.
Qed.

Section Lumping.
  Variables (r : nat) (lambda mu : R).
  Hypothesis Hr : 1 <= r.
  Local Notation q := (bos r lambda mu).
  Local Notation reached := (reachable (2 * r) bos_algorithm).
  Local Notation name := (name r).

  Lemma name_waits idle served b :
    name (System idle (served :: repeat [] b))
    = (if idle then Free else Blocked) (2 * r + 2 * S b - length idle - length served).
  Proof.
    unfold Algorithm.name, system_jobs. cbn [Servers.idle buffer concat length].
    replace (concat _) with (@nil nat) by now induction b.
    rewrite app_nil_r, repeat_length. now destruct idle.
  Qed.

  Lemma name_none_waits idle : name (System idle []) = Free (2 * r - length idle).
  Proof. destruct idle; unfold Algorithm.name, system_jobs; cbn -[Nat.mul]; f_equal; lia. Qed.

  Lemma name_full b : name (System [] (repeat [] b)) = Free (2 * r + 2 * b).
  Proof.
    destruct b; cbn [repeat]; rewrite ?name_waits, ?name_none_waits; cbn [length]; f_equal; lia.
  Qed.

  Lemma name_odd a b : name (System [] ([a] :: repeat [] b)) = Free (S (2 * r + 2 * b)).
  Proof. rewrite name_waits. cbn [length]. f_equal. lia. Qed.

  Lemma name_good a b : name (System [a] ([a] :: repeat [] b)) = Blocked (2 * r + 2 * b).
  Proof. rewrite name_waits. cbn [length]. f_equal. lia. Qed.

  Lemma name_jobs x : Chain.jobs (name x) = system_jobs 2 (2 * r) x.
  Proof. unfold Algorithm.name. now destruct (idle x), (buffer x). Qed.

  Lemma few_idle (idle : list nat) :
    NoDup idle -> incl idle (seq 0 (2 * r)) -> length idle <= 2 * r.
  Proof. intros D I. rewrite <- (seq_length (2 * r) 0). now apply NoDup_incl_length. Qed.

  Ltac positions := by_position; change (Chain.r q) with r in *; try (exfalso; lia).

  Lemma counts_agree x : reached x ->
    is_state q (name x) /\ idle_servers q (name x) = length (idle x)
    /\ waiting_requests q (name x) = length (buffer x)
    /\ oldest_waiting q (name x) = hd 0 (map (fun served => 2 - length served) (buffer x)).
  Proof.
    intros [idle D I%(few_idle _ D)|b|a b _|a b _]%reachable_kind;
      [rewrite name_none_waits|rewrite name_full|rewrite name_odd|rewrite name_good];
      rewrite ?is_state_free, ?is_state_blocked;
      cbn [idle_servers waiting_requests oldest_waiting Servers.idle buffer length repeat map hd];
      rewrite ?repeat_length, Nat.div2_div; change (Chain.r q) with r; positions;
      repeat split; try lia; symmetry;
      match goal with |- ?half = ?m / 2 => apply (Nat.div_unique m 2 half (m - 2 * half)); lia end.
  Qed.

  Lemma arrival_agrees x : reached x ->
    Move Chain.Arrival (name (bos_algorithm Arrival x)) (in_service Arrival x) = arrival q (name x).
  Proof.
    unfold in_service.
    intros [idle D I%(few_idle _ D)|b|a b _|a b _]%reachable_kind; run_algorithm;
      [destruct idle as [|a [|b others]]|..];
      rewrite ?name_none_waits, ?name_waits, ?(name_waits _ _ 0);
      cbn [arrival pending buffer app length hd filter] in *;
      rewrite ?one_more, ?Nat.ltb_irrefl; change (Chain.r q) with r; positions;
      repeat (reflexivity || lia || f_equal).
  Qed.

  Local Open Scope R_scope.

  Lemma services_agree f x : reached x ->
    mu * (∑ s ∈ seq 0 (2 * r), if among s (idle x) then 0
                               else f (name (bos_algorithm (Completion s) x))
                                      (in_service (Completion s) x))
    = sum_list (fun m => speed q m * f (target m) (running m)) (services q (name x)).
  Proof.
    unfold in_service. intros [idle D I|b|a b Ha|a b Ha]%reachable_kind;
      cbn [Servers.idle pending buffer].
    - rewrite (sum_ext _ _ (fun s => if among s idle then 0
                                     else f (Free (2 * r - S (length idle))) 0%nat)).
      2: { intros s _. run_algorithm. destruct among; [easy|]. now rewrite name_none_waits. }
      rewrite sum_among, name_none_waits by easy.
      destruct (2 * r - length idle)%nat as [|m] eqn:E; [cbn; ring|].
      replace (2 * r - S (length idle))%nat with m by lia. cbn [services]. positions.
      rewrite Nat.min_l by lia. cbn -[INR]. ring.
    - rewrite (sum_ext _ _ (fun _ => f (Free (S (2 * r + 2 * b))) 0%nat)).
      2: { intros s _. run_algorithm. now rewrite name_odd, Nat.ltb_irrefl. }
      rewrite sum_constant, seq_length, name_full.
      replace (2 * r + 2 * S b)%nat with (S (S (2 * r + 2 * b))) by lia. cbn [services]. positions.
      rewrite Nat.min_r by lia. cbn -[INR Nat.mul]. ring.
    - rewrite (sum_but_one _ a _ (f (Blocked (2 * r + 2 * b)) 0%nat)
                 (f (Free (2 * r + 2 * b)) 2%nat) Ha).
      2: { intros s. run_algorithm. destruct (s =? a); cbn [buffer length].
           - now rewrite name_good, Nat.ltb_irrefl.
           - now rewrite name_full, (proj2 (Nat.ltb_lt _ _) (le_n _)). }
      rewrite name_odd. cbn [services]. positions. cbn -[INR Nat.mul]. change (INR 1) with 1. ring.
    - rewrite (sum_but_one _ a _ 0 (f (Free (2 * r + 2 * b - 1)) 1%nat) Ha).
      2: { intros s. rewrite among_one, completion_good. destruct (s =? a); [easy|].
           cbn [hd filter]. rewrite among_one, Nat.eqb_refl.
           destruct b; rewrite ?name_odd, ?name_none_waits, (proj2 (Nat.ltb_lt _ _))
             by (cbn; lia); cbn [length]; do 2 f_equal; lia. }
      rewrite name_good. destruct (2 * r + 2 * b)%nat as [|m] eqn:E; [lia|].
      replace (S m - 1)%nat with m by lia. cbn -[INR Nat.mul]. ring.
  Qed.

  (** In every state that the algorithm reaches, the chain has its counts, and its moves at the same
      rates: f is any function of a move's target and of the [running] jobs that it leaves. *)
  Theorem bos_lumps x : reached x ->
    is_state q (name x)
    /\ Chain.jobs (name x) = system_jobs 2 (2 * r) x
    /\ idle_servers q (name x) = length (idle x)
    /\ waiting_requests q (name x) = length (buffer x)
    /\ oldest_waiting q (name x) = hd 0%nat (map (fun served => 2 - length served)%nat (buffer x))
    /\ forall f, flow r lambda mu x (fun e => f (name (bos_algorithm e x)) (in_service e x))
         = sum_list (fun m => speed q m * f (target m) (running m)) (Chain.moves q (name x)).
  Proof.
    intros H. destruct (counts_agree x H) as (? & ? & ? & ?). repeat split; auto using name_jobs.
    intros f. rewrite (sum_moves q), <- arrival_agrees, <- services_agree by easy. reflexivity.
  Qed.

  Lemma flow_agrees f x : reached x ->
    flow r lambda mu x (fun e => f (name (bos_algorithm e x)) (in_service e x))
    = sum_list (fun m => speed q m * f (target m) (running m)) (Chain.moves q (name x)).
  Proof. intros H. now apply bos_lumps. Qed.

  Corollary same_rates x y : reached x ->
    rate_into r lambda mu x (fun z => same_state z y) = rate q (name x) y.
  Proof.
    intros H. rewrite rate_moves.
    exact (flow_agrees (fun z _ => if same_state z y then 1 else 0) x H).
  Qed.

  (** The chain has no other states. *)
  Theorem every_state_named y : is_state q y -> exists x, reached x /\ name x = y.
  Proof.
    assert (Low : forall m, (m <= 2 * r)%nat ->
              reached (System [] []) -> reached (System (rev (seq 0 m)) [])).
    { induction m as [|m IH]; [easy|]. intros L Full. rewrite seq_S, rev_unit.
      generalize (reachable_completion _ _ m _ L (IH ltac:(lia) Full)). run_algorithm.
      destruct among eqn:E; [|easy]. destruct (among_spec m (rev (seq 0 m))) as [I|]; [|easy].
      apply in_rev, in_seq in I. lia. }
    assert (Fill : forall m first,
              reached (System (seq first (2 * m)) []) -> reached (System [] [])).
    { induction m as [|m IH]; [easy|]. intros first H%reachable_arrival.
      rewrite arrival_none_waits in H by apply seq_NoDup.
      replace (2 * S m)%nat with (S (S (2 * m))) in H by lia. exact (IH _ H). }
    assert (Full : forall b, reached (System [] (repeat [] b))).
    { induction b as [|b IH%reachable_arrival]; [apply (Fill r 0%nat), reachable_start|].
      now rewrite <- one_more. }
    assert (Odd : forall b, reached (System [] ([0%nat] :: repeat [] b))).
    { intros b. rewrite <- completion_perfect. apply reachable_completion, (Full (S b)). lia. }
    destruct y as [m|m]; [intros _|intros [_ B]%is_state_blocked];
      destruct (can_block_spec q m) as [L|b ->|b ->]; try easy; change (Chain.r q) with r in *.
    - eexists. split; [apply (Low (2 * r - m)%nat), (Full 0%nat); lia|].
      rewrite name_none_waits, rev_length, seq_length. f_equal. lia.
    - eauto using name_full.
    - eauto using name_odd.
    - eexists. split; [|apply (name_good 0)].
      apply (reachable_completion _ bos_algorithm 0) with (2 := Odd b). lia.
  Qed.
End Lumping.
