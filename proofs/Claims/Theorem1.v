(** Theorem 1 of Huang, Pawar, Zhang and Ramchandran, with footnote 3 and the
    ratios of the truncated chain. A theorem named [x_holds] proves the generated
    statement [x]. *)

From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary.
From Exactq Require Import Bos.Capacity Bos.Truncation.
From Exactq Require Import Language.Terms Language.Numbers Language.Queues.
From Exactq Require Import Generated.Huang Claims.Recurrences.
Open Scope R_scope.

Lemma infinite_free r lambda mu n : is_state (bos r lambda mu) (Free n).
Proof. now apply is_state_free. Qed.

(** * Part (a) *)

Section Capacity.
Variables (r : nat) (mu : R).
Hypothesis Hr : (2 <= r)%nat.
Hypothesis Hmu : 0 < mu.

Let x := INR r.
Let Two : 2 <= x := le_INR 2 r Hr.
Let value : R := 4 * x * x * (2 * x - 1) * mu / (8 * x ^ 2 - 4 * x + 1).

Lemma load_share lambda : 0 < value /\ load (bos r lambda mu) = lambda / value.
Proof.
  assert (0 < 8 * x ^ 2 - 4 * x + 1) by nra. split.
  - apply Rdiv_lt_0_compat; [do 3 (apply Rmult_lt_0_compat; [|lra])|]; lra.
  - unfold load, value. rewrite servers_eq. simpl. fold x. field. lra.
Qed.

Lemma capacity_value : bos_capacity (INR r) mu = value.
Proof.
  apply bos_capacity_eq; [lia | easy | apply (load_share 0) | intros; apply load_share].
Qed.

(** A stationary distribution exists exactly below the capacity. By [stationary_unique]
    there is no other, and by [theorem_1a_holds] the capacity is the printed one. *)
Theorem stable_below_capacity lambda :
  0 < lambda -> stable (bos r lambda mu) <-> lambda < capacity mu (INR r).
Proof.
  intros H. unfold capacity. destruct (load_share lambda) as [Positive Load].
  rewrite capacity_value, stable_load, Load, Rlt_div_l, Rmult_1_l; auto using bos_well_formed.
  easy.
Qed.

End Capacity.

Theorem theorem_1a_holds : theorem_1a.
Proof.
  intros mu x (Whole & Two & Hmu). destruct (at_least_two x Whole Two) as (r & E & Hr).
  assert (0 < 8 * x ^ 2 - 4 * x + 1) by nra. subst x. rewrite capacity_value by easy. field. lra.
Qed.

(** * Part (b) *)

(** What the recurrences give for a state, before the factor pi_0. *)
Definition printed_term (r : nat) (lambda mu : R) (x : state) : R :=
  let m := (INR (jobs x) - 2 * INR r) / 2 in
  match x with
  | Free n => if n <? 2 * r then a lambda mu (INR n)
              else if Nat.even n then a_p lambda mu (INR r) m
              else a_odd lambda mu (INR r) (m + 1 / 2)
  | Blocked _ => a_g lambda mu (INR r) m
  end.

Section Distribution.
Variables (r : nat) (lambda mu : R).
Hypothesis Hr : (2 <= r)%nat.
Hypothesis Hlambda : 0 < lambda.
Hypothesis Hmu : 0 < mu.
Notation q := (bos r lambda mu).
Let Hq := bos_well_formed r lambda mu Hr Hlambda Hmu.

Lemma printed_term_weight x : is_state q x -> printed_term r lambda mu x = weight q x.
Proof.
  unfold printed_term. destruct x as [n|n]; cbn [jobs weight].
  - intros _. destruct (Nat.ltb_spec n (2 * r)) as [|High]; [now apply a_weight|].
    replace (Nat.even n) with (can_block q n)
      by (unfold can_block; cbn [Chain.r bos shape]; now rewrite (leb_correct _ _ High)).
    destruct (can_block_spec q n) as [| m E | m E]; cbn [Chain.r bos shape] in *;
      [lia | rewrite E..].
    + rewrite <- a_p_weight by easy. f_equal. to_reals. lra.
    + rewrite <- Nat.add_1_r, <- a_odd_weight by easy. f_equal. to_reals. lra.
  - intros [_ B]%is_state_blocked. destruct (can_block_spec q n) as [| m E |]; try easy.
    rewrite E. cbn [Chain.r bos shape]. rewrite <- a_g_weight by easy. f_equal. to_reals. lra.
Qed.

(** At any load, stable or not, the terms satisfy every global balance equation. *)
Theorem recurrences_balance : balanced q (printed_term r lambda mu).
Proof.
  apply (proportional_balanced q Hq _ 1). intros x Hx. rewrite printed_term_weight by easy. lra.
Qed.

Theorem recurrences_positive x : is_state q x -> 0 < printed_term r lambda mu x.
Proof.
  intros Hx. rewrite printed_term_weight by easy.
  destruct x; apply (weight_pos q Hq); try easy. now apply is_state_blocked in Hx.
Qed.

(** Below the capacity, with the printed pi_0, they also sum to 1. *)
Theorem recurrences_stationary :
  lambda < capacity mu (INR r) ->
  stationary q (fun x => printed_term r lambda mu x * pi_0 lambda mu (INR r)).
Proof.
  intros [total Total]%stable_below_capacity%stable_total; try easy.
  apply (proportional_stationary q Hq _ _ Total). intros x Hx.
  rewrite printed_term_weight, (pi_0_total r _ _ Hr Hlambda Hmu _ Total) by easy. lra.
Qed.

Lemma probability_of_jobs n count :
  lambda < capacity mu (INR r) -> can_block q n = false -> INR n = count ->
  jobs_probability q count = weight_free q n * pi_0 lambda mu (INR r).
Proof.
  intros H%recurrences_stationary B E.
  now rewrite (jobs_probability_eq q _ Hq H n), single_state, printed_term_weight
    by auto using infinite_free.
Qed.

Lemma probability_of_state x count kind :
  lambda < capacity mu (INR r) -> is_state q x -> INR (jobs x) = count -> suffix_of q x = kind ->
  state_probability q count kind = weight q x * pi_0 lambda mu (INR r).
Proof.
  intros H%recurrences_stationary Hx E K.
  now rewrite (state_probability_eq q _ Hq H x), printed_term_weight.
Qed.

Lemma ratio_weight most x count kind :
  most = floor most -> count <= most - 2 ->
  is_state q x -> INR (jobs x) = count -> suffix_of q x = kind ->
  ratio most lambda mu (INR r) count kind = weight q x.
Proof.
  intros Whole Fits Hx E K. pose proof (pos_INR (jobs x)).
  destruct (floor_whole most Whole) as [M ->]; [lra|].
  assert (jobs x + 2 <= M)%nat by (apply INR_le; to_reals; lra).
  unfold ratio, truncated_bos. rewrite infinite_bos_eq, (to_nat_eq _ M) by easy.
  destruct (truncated_stable r M lambda mu Hq) as [pi Hpi].
  rewrite (state_probability_eq (truncated q M) pi Hq Hpi x),
          (jobs_probability_eq (truncated q M) pi Hq Hpi 0)
    by (easy || (apply truncated_state; easy || lia)).
  rewrite <- (truncated_ratio r M lambda mu Hq pi) by easy. f_equal.
  rewrite sum_states_mass, blocked_0 by exact Hq. unfold free. simpl. lra.
Qed.

Lemma even_states m :
  let n := (2 * r + 2 * m)%nat in
  is_state q (Blocked n) /\ suffix_of q (Free n) = Perfect /\ INR n = 2 * INR r + 2 * INR m.
Proof.
  cbn [suffix_of]. rewrite is_state_blocked, even_blocks by easy. repeat split. to_reals. lra.
Qed.

End Distribution.

Lemma low_range r l : in_range l 0 (2 * INR r - 1) -> exists n, l = INR n /\ (n < 2 * r)%nat.
Proof. intros (n & -> & H)%range_from_0. exists n. split; [easy|]. apply INR_lt. to_reals. lra. Qed.

Theorem theorem_1b_holds : theorem_1b.
Proof.
  intros lambda levels mu x (Whole & Two & Hmu & Hlambda & Stable).
  destruct (at_least_two x Whole Two) as (r & -> & Hr). rewrite infinite_bos_eq. split.
  - intros l (n & -> & Hn)%low_range. rewrite (a_weight r _ _ Hr Hlambda Hmu _ n) by easy.
    apply probability_of_jobs; auto using below_unblocked.
  - intros i (m & -> & _)%range_from_0. rewrite a_p_weight, a_g_weight, a_odd_weight by easy.
    destruct (even_states r lambda mu Hr m) as (Good & Perfect & Count). repeat split.
    + apply (probability_of_state r _ _ Hr Hlambda Hmu (Free _)); auto using infinite_free.
    + now apply (probability_of_state r _ _ Hr Hlambda Hmu (Blocked _)).
    + apply probability_of_jobs; auto using odd_unblocked. to_reals. lra.
Qed.

Theorem eq_27_holds : eq_27.
Proof.
  intros lambda mu x (Whole & Two & Hmu & Hlambda & Stable).
  destruct (at_least_two x Whole Two) as (r & -> & Hr). rewrite infinite_bos_eq. unfold p_empty.
  rewrite (probability_of_jobs r _ _ Hr Hlambda Hmu 0); [apply Rmult_1_l | easy | | easy].
  apply below_unblocked; lia.
Qed.

Theorem footnote_3_holds : footnote_3.
Proof.
  intros lambda levels mu x (Whole & Two & Hmu & Hlambda) i (m & -> & _)%range_from_0.
  destruct (at_least_two x Whole Two) as (r & -> & Hr). now apply terms_positive.
Qed.

Theorem truncation_ratios_holds : truncation_ratios.
Proof.
  intros most lambda mu x (Whole & Two & Hmu & Hlambda & Most).
  destruct (at_least_two x Whole Two) as (r & -> & Hr).
  pose proof (fun x count kind => ratio_weight r _ _ Hr Hlambda Hmu most x count kind Most)
    as Ratio.
  split; [|split].
  - intros l (n & -> & Hn)%low_range Fits. rewrite (a_weight r _ _ Hr Hlambda Hmu _ n) by easy.
    apply (Ratio (Free n)); auto using infinite_free. cbn [suffix_of]. now rewrite below_unblocked.
  - intros i (m & -> & _)%range_from_0 Fits. rewrite a_p_weight, a_g_weight by easy.
    destruct (even_states r lambda mu Hr m) as (Good & Perfect & Count).
    split; [apply (Ratio (Free _)) | apply (Ratio (Blocked _))]; auto using infinite_free.
  - intros i (m & -> & _)%range_from_0 Fits. rewrite a_odd_weight by easy.
    apply (Ratio (Free _)); auto using infinite_free; cbn [suffix_of jobs].
    + to_reals. lra.
    + now rewrite odd_unblocked.
Qed.
