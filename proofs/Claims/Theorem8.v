(** Theorem 8 of Shah, Lee and Ramchandran: Reservation(1) for k = 2 and k = 3,
    and the MDS queue. *)

From Coq Require Import Reals Lra Lia.
From Exactq Require Mds.Capacity.
From Exactq Require Import Throughput.Stability Throughput.Thresholds.
From Exactq Require Import Language.Terms Language.Numbers Generated.Shah.
Open Scope R_scope.

Lemma process_capacity_eq n mu p capacity : (1 <= n)%nat -> 0 < mu -> 0 < capacity ->
  (forall lambda, let q := Laws.Build_rates n lambda mu in
     Laws.positive_rates q -> Capacity.stable q p <-> lambda < capacity) ->
  process_capacity (INR n) mu p = capacity.
Proof.
  intros Hn Hmu Positive Threshold. unfold process_capacity, markov_chain.
  rewrite (to_nat_eq _ _ eq_refl).
  pose proof (fun lambda H => Threshold lambda (conj Hn (conj H Hmu))) as Stable.
  apply the_eq; [exact (conj Positive Stable)|]. intros other [Other H].
  pose proof (iff_trans (iff_sym (H _ Other)) (Stable _ Other)) as A.
  pose proof (iff_trans (iff_sym (H _ Positive)) (Stable _ Positive)) as B.
  destruct A, B. lra.
Qed.

Lemma reservation_1_capacity_eq n k count mu capacity :
  constant_drift n k capacity -> count = INR k -> 1 <= count <= INR n -> 0 < mu -> 0 < capacity ->
  reservation_1_capacity (INR n) count mu = capacity * mu.
Proof.
  intros Drift -> [One%(INR_le 1) Sizes%INR_le] Hmu Positive. unfold reservation_1_capacity.
  rewrite !(to_nat_eq _ _ eq_refl). apply process_capacity_eq; [lia|easy|nra|].
  intros lambda q Hq. now apply (constant_drift_stability q).
Qed.

Theorem eq_12_corrected_holds : eq_12_corrected.
Proof.
  intros mu x (Whole & Large & Hmu). destruct (at_least_two x Whole Large) as (n & -> & _).
  rewrite (reservation_1_capacity_eq _ _ _ _ _ (constant_drift_k2 n)); try (cbn [INR]; lra).
  - split; field; nra.
  - apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat|]; nra.
Qed.

Theorem theorem_8_k2_holds : theorem_8_k2.
Proof.
  intros mu n (Whole & Large & ->). destruct (eq_12_corrected_holds 1 n) as [-> ->]; lra.
Qed.

Theorem theorem_8_k3_holds : theorem_8_k3.
Proof.
  intros mu x (Whole & Large & ->). destruct (at_least_two x Whole) as (n & -> & _); [lra|].
  assert (Three : 3 <= INR n) by lra. pose proof (k3_denominator _ Three).
  rewrite (reservation_1_capacity_eq _ _ _ _ _ (constant_drift_k3 n Three)); try (cbn [INR]; lra).
  - field. lra.
  - apply Rdiv_lt_0_compat; [repeat apply Rmult_lt_0_compat|]; nra.
Qed.

Theorem eq_12_false_holds : eq_12_false.
Proof.
  intros mu n (Whole & Large & Hmu & Other).
  destruct (eq_12_corrected_holds mu n) as [-> _]; [easy|].
  assert (0 < n ^ 2 * (n - 1) / (2 * n ^ 2 - 2 * n + 1)); [|nra].
  apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat|]; nra.
Qed.

Lemma mds_capacity_eq n k mu :
  (1 <= k <= n)%nat -> 0 < mu -> mds_capacity (INR n) (INR k) mu = INR n * mu / INR k.
Proof.
  intros Sizes Hmu. unfold mds_capacity. rewrite !(to_nat_eq _ _ eq_refl).
  apply process_capacity_eq; [lia|easy| |intros lambda q Hq; now apply (Capacity.mds_capacity q)].
  apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat; [|easy]|]; apply lt_0_INR; lia.
Qed.

Theorem theorem_8_mds_holds : theorem_8_mds.
Proof.
  intros y mu x (WholeN & Order & WholeK & One & Hmu).
  destruct (at_least_one y WholeK One) as (k & -> & Hk).
  destruct (at_least_one x WholeN) as (n & -> & _); [lra|].
  apply mds_capacity_eq; [split; [easy | apply INR_le; lra] | easy].
Qed.
