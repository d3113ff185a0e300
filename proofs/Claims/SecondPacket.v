(** Eq. 39 of Huang, Pawar, Zhang and Ramchandran. The second packet's wait, found by following a
    request from the state in which it arrives, has the mean that Little's law gives. *)

From Coq Require Import Reals List Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Delay.
From Exactq Require Import Language.Terms Language.Numbers Language.Queues Generated.Huang.
From Exactq.Claims Require Import Recurrences Theorem1 Lemma1 Steady States Masses.
Open Scope R_scope.

Lemma series_after {f : nat -> R} {total : R} :
  is_series f total -> is_series (fun m => f (S m)) (total - f O).
Proof. intros H. apply is_series_incr_1. apply (series_ext _ _ _ _ H); [easy|]. cbn. ring. Qed.

Lemma series_linear a b {f g : nat -> R} {v w : R} :
  is_series f v -> is_series g w -> is_series (fun m => a * f m + b * g m) (a * v + b * w).
Proof. intros F G. exact (series_plus (series_scale a F) (series_scale b G)). Qed.

Lemma series_null (f : nat -> R) (total other : R) :
  is_series f total -> (forall m, f m = 0) -> total = other -> other = 0.
Proof.
  intros H Zero <-. exact (series_unique _ _ _ H (series_finite f 0 (fun m _ => Zero m))).
Qed.

Section Wait.
Variables (r : nat) (lambda mu : R).
Hypotheses (Hr : (2 <= r)%nat) (Hlambda : 0 < lambda) (Hmu : 0 < mu).
Notation q := (bos r lambda mu).
Let Hq := bos_well_formed r lambda mu Hr Hlambda Hmu.
Let Two : 2 <= INR r := le_INR 2 r Hr.
Notation c := (2 * INR r).
Notation wait x := (second_wait mu (INR r) (Place q x)).
Notation any_done := (any_done mu (INR r)).
Notation other_done := (other_done mu (INR r)).
Notation turn := (turn mu (INR r)).
Notation even m := (2 * r + 2 * m)%nat.

Ltac positions := by_position; rewrite ?r_eq in *; try (exfalso; lia).

Ltac by_counts batches :=
  unfold second_wait, batches_in, idle_in, first_waiting;
  cbn [chain_of state_of waiting_requests idle_servers oldest_waiting];
  rewrite r_eq, (half_eq _ batches) by lia.

Lemma wait_none n : (n <= 2 * r)%nat -> wait (Free n) = 0.
Proof. intros H. by_counts O. now apply if_equal. Qed.

Lemma wait_odd m : wait (Free (S (even m))) = other_done + INR m * turn.
Proof.
  by_counts (S m). rewrite if_unequal by now apply not_0_INR.
  rewrite (proj2 (Nat.sub_0_le (2 * r) _)), if_equal by (easy || lia). positions. to_reals. ring.
Qed.

Lemma wait_perfect m : wait (Free (S (S (even m)))) = other_done + INR m * turn + any_done.
Proof.
  by_counts (S m). rewrite if_unequal by now apply not_0_INR.
  rewrite (proj2 (Nat.sub_0_le (2 * r) _)), if_equal by (easy || lia). positions. to_reals. ring.
Qed.

Lemma wait_good m :
  wait (Blocked (even m)) = other_done + match m with O => 0 | S m => other_done + INR m * turn end.
Proof.
  by_counts (S m). rewrite 2 if_unequal by now apply not_0_INR.
  destruct m as [|m]; [rewrite if_equal by easy; ring|]. pose proof (pos_INR m).
  rewrite if_unequal; to_reals; lra.
Qed.

(** Only the arrival adds jobs, and every other move takes one away. *)
Lemma split_targets x f :
  let s := Place q x in
  sum_over (fun y => indicator (jobs_in y = jobs_in s + 2) * f y) (targets s)
  = f (Place q (target (arrival q x)))
  /\ sum_over (fun y => indicator (jobs_in y = jobs_in s - 1) * f y) (targets s)
     = sum_list (fun m => f (Place q (target m))) (services q x).
Proof.
  cbv zeta. unfold sum_over, targets, moves, jobs_in. change (fits q _) with true.
  destruct x as [[|n]|[|n]]; cbn [services]; try destruct (can_block q n);
    cbn [app map sum_list fold_right arrival target state_of jobs]; to_reals; split;
    repeat first [rewrite indicator_true by lra | rewrite indicator_false by lra]; ring.
Qed.

Lemma first_step_services x :
  first_step mu (INR r) (Place q x)
  = sum_list (fun m => speed q m * (wait x - wait (target m))) (services q x).
Proof.
  unfold first_step. rewrite (proj2 (split_targets x _)).
  generalize (fun m H => generator_move r lambda mu Hr x m (or_intror H)). cbn [app].
  induction (services q x) as [|m rest IH]; intros Rate; [easy|]. cbn [sum_list fold_right].
  f_equal; [now rewrite Rate by apply in_eq | auto using in_cons].
Qed.

Theorem wait_solves x :
  is_state q x -> batches_in (Place q x) > 0 -> first_step mu (INR r) (Place q x) = 1.
Proof.
  intros Hx Waits%(INR_lt 0). rewrite first_step_services.
  cbn [chain_of state_of] in Waits.
  assert (Kind : exists m,
    x = Free (S (even m)) \/ x = Free (S (S (even m))) \/ x = Blocked (even m)).
  { destruct x as [n|n]; [|apply is_state_blocked in Hx as [_ B]];
      destruct (can_block_spec q n) as [Low|m E|m E]; try easy; try subst n;
      cbn [waiting_requests] in Waits; rewrite r_eq in *; eauto.
    - rewrite (half_eq _ 0) in Waits; lia.
    - destruct m as [|m]; [rewrite (half_eq _ 0) in Waits; lia|].
      exists m. right; left. f_equal. lia. }
  assert (Next : forall m, even (S m) = S (S (even m))) by lia.
  destruct Kind as (m & [->|[->| ->]]).
  - cbn [services]. positions. cbn [sum_list fold_right target]. rewrite wait_odd, wait_good.
    destruct m as [|m]; [rewrite wait_none by lia | rewrite Next, wait_perfect];
      cbn [speed cause Chain.mu bos]; unfold Huang.turn, Huang.other_done, Huang.any_done;
      to_reals; field; lra.
  - cbn [services]. positions. cbn [sum_list fold_right target speed cause Chain.mu bos].
    rewrite wait_odd, wait_perfect, Nat.min_r by lia. unfold Huang.any_done. to_reals. field. lra.
  - destruct (even m) as [|n] eqn:E; [lia|].
    cbn [services sum_list fold_right target speed cause Chain.mu bos].
    rewrite <- E, wait_good, r_eq.
    destruct m as [|m];
      [rewrite wait_none by lia | replace n with (S (even m)) by lia; rewrite wait_odd];
      unfold Huang.other_done; to_reals; field; lra.
Qed.

(** The wait of a request that finds x. *)
Lemma wait_on_arrival x : is_state q x ->
  wait (target (arrival q x))
  = turn * batches_in (Place q x) + other_done * flag (idle_servers q x <? 2)
    + (any_done * flag (is_perfect r lambda mu x) + (other_done - turn) * flag (is_good x)).
Proof.
  unfold batches_in, Nat.ltb.
  destruct x as [n|n]; [intros _|intros [_ B]%is_state_blocked; revert B];
    cbn [arrival target chain_of state_of waiting_requests idle_servers is_perfect is_good];
    destruct (can_block_spec q n) as [Low|m ->|m ->]; try easy; rewrite r_eq in *; positions;
    cbn [flag].
  - replace (n + 2)%nat with (S (even 0)) by lia. rewrite wait_odd, (half_eq _ 0) by lia. cbn. ring.
  - rewrite wait_none, (half_eq _ 0) by lia. cbn. ring.
  - replace (even m + 2)%nat with (S (S (even m))) by lia.
    rewrite wait_perfect, (half_eq _ m) by lia. ring.
  - replace (S (even m) + 2)%nat with (S (even (S m))) by lia.
    rewrite wait_odd, (half_eq _ (S m)) by lia. ring.
  - intros _. replace (even m + 2)%nat with (even (S m)) by lia.
    rewrite wait_good, (half_eq _ (S m)), S_INR by lia. ring.
Qed.

Variable law : state -> R.
Hypothesis Law : stationary q law.
Notation has_mean := (has_mean q law).
Notation P := (P lambda mu (INR r)).

(** The probabilities of the perfect and the good state at 2r + 2m jobs, and of the state below. *)
Let p m := free q law (even m).
Let g m := blocked q law (even m).
Let o m := free q law (even m - 1).

Lemma by_pairs f total : has_mean f total -> (forall n, (n < 2 * r - 1)%nat -> f (Free n) = 0) ->
  is_series (fun m => o m * f (Free (even m - 1)) + p m * f (Free (even m))
                      + g m * f (Blocked (even m))) total.
Proof.
  intros Mean%series_partial%(limit_every_other _ _ (2 * r - 1)) Low. apply series_partial.
  refine (is_lim_seq_ext _ _ _ _ Mean). intros m. induction m as [|m IH].
  - rewrite (partial_ext _ (fun _ => 0 * 0)), partial_scale; [cbn; ring|]. intros n Hn.
    rewrite sum_states, Low, blocked_off by (lia || now positions). ring.
  - replace (2 * r - 1 + 2 * S m)%nat with (S (S (2 * r - 1 + 2 * m))) by lia. cbn [partial].
    rewrite IH, !sum_states, blocked_off by now positions.
    replace (S (2 * r - 1 + 2 * m)) with (even m) by lia.
    replace (2 * r - 1 + 2 * m)%nat with (even m - 1)%nat by lia. unfold o, p, g. ring.
Qed.

(** Eqs. 36, 13 and 20. *)
Lemma level_equations m :
  c * mu * o (S m) = lambda * (o m + p m + g m)
  /\ c * mu * p (S m) + (c - 1) * mu * g (S m) = lambda * (p m + g m + o (S m))
  /\ (lambda + (c - 1) * mu) * g m = lambda * before g m + mu * o (S m).
Proof.
  unfold o, p, g. destruct (even m) as [|[|n]] eqn:E; [lia..|].
  replace (even (S m)) with (4 + n)%nat by lia. cbn [Nat.add Nat.sub].
  replace (before _ m) with (blocked q law n).
  2: { destruct m; cbn [before]; [apply blocked_off; now positions | f_equal; lia]. }
  generalize (law_cut r _ _ law Hr Hlambda Hmu Law (3 + n)%nat)
    (law_cut r _ _ law Hr Hlambda Hmu Law (4 + n)%nat)
    (proj2 (law_solution r _ _ law Hr Hlambda Hmu Law (2 + n)%nat)).
  unfold cut, blocked_balance, blocked_inflow, arriving, passing. cbn [Nat.add before].
  rewrite !busy_high, servers_eq, (blocked_off q law (S n)), (blocked_off q law (S (S (S n))))
    by now (rewrite ?r_eq; lia) || positions.
  change (admitted q _) with lambda. replace (can_block q (S (S n))) with true by now positions.
  cbn [flag Chain.mu Chain.r bos shape]. lra.
Qed.

(** Those equations, weighted by the waiting requests and summed, fix the mean number of them. *)
Lemma batches_balance batches perfects goods :
  has_mean (fun x => batches_in (Place q x)) batches ->
  has_mean (fun x => flag (is_perfect r lambda mu x)) perfects ->
  has_mean (fun x => flag (is_good x)) goods -> goods = lambda * P / (c * mu) / (c - 1) ->
  batches / lambda
  = turn * batches + other_done * P + (any_done * perfects + (other_done - turn) * goods).
Proof.
  intros Batches Perfects Goods Share.
  assert (Signs : forall m, 0 <= INR m * o m /\ 0 <= INR m * p m /\ 0 <= INR (S m) * g m).
  { intros m. unfold o, p, g, blocked. rewrite even_blocks by easy.
    repeat split; (apply Rmult_le_pos; [apply pos_INR | apply Law]); auto using infinite_free.
    apply is_state_blocked. now rewrite even_blocks. }
  assert (B : is_series (fun m => INR m * o m + INR m * p m + INR (S m) * g m) batches).
  { unfold batches_in in Batches. cbn [chain_of state_of] in Batches.
    eapply series_ext; [apply (by_pairs _ _ Batches)| |easy]; cbn [waiting_requests]; rewrite r_eq.
    - intros n Hn. now rewrite (half_eq _ 0) by lia.
    - intros m. rewrite 2 (half_eq (_ + 1 - _) m), (half_eq _ (S m)) by lia. ring. }
  assert (All : is_series (fun m => o m + p m + g m) P).
  { rewrite (P_crowded r _ _ law) by easy.
    eapply series_ext; [apply (by_pairs _ _ (crowded_mean r _ _ _ (proj1 Hq) Law))| |easy];
      intros; unfold Nat.ltb; cbn [idle_servers]; positions; cbn [flag]; ring. }
  assert (Sp : is_series p perfects).
  { eapply series_ext; [apply (by_pairs _ _ Perfects)| |easy];
      intros; cbn [is_perfect]; positions; cbn [flag]; ring. }
  assert (Sg : is_series g goods).
  { eapply series_ext; [apply (by_pairs _ _ Goods)| |easy]; intros; cbn [is_good flag]; ring. }
  destruct (series_dominated (fun m => INR m * o m) _ _ B) as [odd Bo],
    (series_dominated (fun m => INR (S m) * g m) _ _ B) as [good Bg];
    try (intros m; generalize (Signs m); lra).
  assert (Odd : c * mu * odd - lambda * (batches + P - goods) = 0).
  { pose proof (series_linear 1 (-1) (series_plus B All) Sg) as Up.
    eapply series_null;
      [exact (series_linear (c * mu) (- lambda) (series_after Bo) Up)| |cbn [INR]; ring].
    intros m. destruct (level_equations m) as (E%(Rmult_eq_compat_l (INR (S m))) & _).
    cbv beta. rewrite S_INR in *. lra. }
  assert (Even : c * mu * (batches - odd - goods) - mu * (good - goods)
                 - lambda * (batches + perfects) = 0).
  { pose proof (series_linear 1 (-1) B (series_plus Bo Sg)) as Evens.
    pose proof (series_linear (c * mu) (- mu) Evens (series_linear 1 (-1) Bg Sg))
      as Down%series_after.
    pose proof (series_plus (series_linear 1 (-1) B Bo) (series_plus Sp (series_after Bo))) as Up.
    eapply series_null; [exact (series_linear 1 (- lambda) Down Up)| |cbn [INR]; ring].
    intros m. destruct (level_equations m) as (_ & E%(Rmult_eq_compat_l (INR (S m))) & _).
    cbv beta. rewrite !S_INR in *. lra. }
  assert (Good : (c - 1) * mu * good - lambda * goods - mu * odd = 0).
  { pose proof (series_linear lambda mu (series_before (series_plus Bg Sg)) (series_after Bo))
      as In.
    eapply series_null;
      [exact (series_linear (lambda + (c - 1) * mu) (-1) Bg In)| |cbn [INR]; ring].
    intros m. destruct (level_equations m) as (_ & _ & E%(Rmult_eq_compat_l (INR (S m)))).
    destruct m; cbn [before] in *; rewrite !S_INR in *; lra. }
  apply Rminus_diag_uniq.
  transitivity (((c * mu * odd - lambda * (batches + P - goods)) * (1 + / (c * (c - 1)))
                 + (c * mu * (batches - odd - goods) - mu * (good - goods)
                    - lambda * (batches + perfects))
                 + ((c - 1) * mu * good - lambda * goods - mu * odd) / (c - 1))
                / (c * mu * lambda)).
  - rewrite Share. unfold Huang.turn, Huang.other_done, Huang.any_done. field. lra.
  - rewrite Odd, Even, Good. field. lra.
Qed.

Theorem second_time : mean_t2 lambda mu (INR r) = mean_w2 lambda mu (INR r) + 1 / mu.
Proof.
  pose proof (batches_mean r _ _ law Hr Hlambda Hmu Law) as Batches.
  pose proof (perfect_mean r _ _ law Hr Hlambda Hmu Law) as Perfects.
  destruct (basic_means r _ _ law Hr Hlambda Hmu Law) as (_ & Goods & _).
  unfold mean_t2, mean_w2. rewrite infinite_bos_eq. f_equal.
  rewrite (mean_over_eq r _ _ law Hr Hlambda Hmu Law (fun x => batches_in x) _ Batches).
  apply (mean_over_eq r _ _ law Hr Hlambda Hmu Law).
  rewrite (batches_balance _ _ _ Batches Perfects Goods eq_refl).
  pose proof (crowded_mean r _ _ _ (proj1 Hq) Law) as Crowded.
  rewrite <- (P_crowded r _ _ law) in Crowded by easy.
  pose proof (@mean_linear r lambda mu law) as Linear.
  pose proof (Linear turn other_done _ _ _ _ Batches Crowded) as First.
  pose proof (Linear any_done (other_done - turn) _ _ _ _ Perfects Goods) as Second.
  eapply mean_ext; [exact (Linear 1 1 _ _ _ _ First Second)| |ring].
  intros x Hx. rewrite (proj1 (split_targets x _)), wait_on_arrival by easy. ring.
Qed.

End Wait.

Theorem eq_39_corrected_holds : eq_39_corrected.
Proof.
  intros lambda mu x (r & law & -> & Hr & Hlambda & Hmu & Law)%steady. split.
  - rewrite (second_time r _ _ Hr Hlambda Hmu law Law). unfold mean_w1. ring.
  - rewrite infinite_bos_eq. intros [q y] [E Hy]. cbn [chain_of state_of] in E, Hy. subst q.
    now apply wait_solves.
Qed.

Theorem eq_39_false_holds : eq_39_false.
Proof.
  intros lambda mu x (r & law & -> & Hr & Hlambda & Hmu & Law)%steady.
  rewrite (second_time r _ _ Hr Hlambda Hmu law Law), (proj1 (waits r _ _ law Hr Hlambda Hmu Law)).
  enough (0 < P lambda mu (INR r) / ((2 * INR r - 1) * mu)) by lra. pose proof (le_INR 2 r Hr).
  apply Rdiv_lt_0_compat; [|cbn in *; nra]. rewrite (P_crowded r _ _ law) by easy.
  apply crowded_positive; auto using bos_well_formed.
Qed.
