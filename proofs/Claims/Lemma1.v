(** Lemma 1 of Huang, Pawar, Zhang and Ramchandran: the true gap between request
    delay and job delay, and that the printed gap exceeds it at every stable load. *)

From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Delay.
From Exactq Require Import Language.Terms Language.Numbers Language.Queues.
From Exactq Require Import Generated.Huang Claims.Recurrences Claims.Theorem1.
Open Scope R_scope.

(** [crowded] is the probability of under two idle servers. *)
Lemma crowded_mean r lambda mu law : let q := bos r lambda mu in (1 <= r)%nat -> stationary q law ->
  has_mean q law (fun y => flag (idle_servers q y <? 2)) (crowded q law).
Proof.
  intros q Hr (_ & One & _). set (roomy n := flag (n <? 2 * r - 1) * law (Free n)).
  assert (Roomy : is_series roomy (partial roomy (2 * r - 1))).
  { apply series_finite. intros n H%Nat.ltb_ge. unfold roomy. rewrite H. cbn. ring. }
  apply (series_ext _ _ _ _ (series_plus One (series_scale (-1) Roomy))).
  - intros n. rewrite sum_states, sum_states_mass. unfold roomy, free, Nat.ltb.
    cbn [idle_servers fits q bos shape max_jobs Chain.r]. by_position; cbn [flag]; lra.
  - unfold crowded. rewrite (partial_ext roomy (fun n => law (Free n))); [cbn; lra|].
    intros n H%Nat.ltb_lt. unfold roomy. rewrite H. cbn. ring.
Qed.

Section Gap.
Variables (r : nat) (lambda mu : R) (law : state -> R).
Hypothesis Hr : (2 <= r)%nat.
Hypothesis Hlambda : 0 < lambda.
Hypothesis Hmu : 0 < mu.
Notation q := (bos r lambda mu).
Hypothesis Law : stationary q law.
Let Hq := bos_well_formed r lambda mu Hr Hlambda Hmu.

Lemma P_crowded : P lambda mu (INR r) = crowded q law.
Proof.
  unfold P, crowded, pi. rewrite infinite_bos_eq. f_equal.
  rewrite (sum_range_from_0 _ _ (2 * r - 1)) by (to_reals; lra).
  apply partial_ext. intros n Hn. rewrite (jobs_probability_eq q law Hq Law n) by easy.
  apply single_state, below_unblocked; simpl in *; easy || lia.
Qed.

Lemma true_gap :
  request_delay q - job_delay q
  = 1 / (2 * mu) + crowded q law / (4 * INR r * (2 * INR r - 1) * mu).
Proof.
  destruct (delay_gap q Hq eq_refl law Law) as (delay & Job & Request).
  apply (mean_eq q law Hq Law) in Job, Request; [|simpl; lra..].
  unfold request_delay, job_delay, is_request_delay, is_job_delay.
  rewrite Job, Request, servers_eq. pose proof (le_INR 2 r Hr). simpl in *. field. lra.
Qed.

End Gap.

Theorem lemma_1_corrected_holds : lemma_1_corrected.
Proof.
  intros lambda mu x (Whole & Two & Hmu & Hlambda & Stable).
  destruct (at_least_two x Whole Two) as (r & -> & Hr).
  apply stable_below_capacity in Stable as [law Law]; try easy.
  rewrite infinite_bos_eq, (P_crowded r _ _ law), (true_gap r _ _ law) by easy. field. lra.
Qed.

(** The printed gap is the true one with P = 1, and P < 1. *)
Theorem lemma_1_too_large_holds : lemma_1_too_large.
Proof.
  intros lambda mu x (Whole & Two & Hmu & Hlambda & Stable).
  replace (gap mu x) with (1 / (2 * mu) + 1 / (4 * x * (2 * x - 1) * mu))
    by (unfold gap; field; lra).
  destruct (at_least_two x Whole Two) as (r & -> & Hr).
  apply stable_below_capacity in Stable as [law Law]; try easy.
  rewrite infinite_bos_eq, (true_gap r _ _ law) by easy.
  apply Rplus_lt_compat_l, Rmult_lt_compat_r.
  - apply Rinv_0_lt_compat. do 2 (apply Rmult_lt_0_compat; [|lra]). lra.
  - apply crowded_lt_1; auto using bos_well_formed.
Qed.

(** So every stable load is a counterexample. [gap_example] has the numbers of the smallest. *)
Theorem lemma_1_false_holds : lemma_1_false.
Proof. intros lambda mu r H. now apply Rlt_not_eq, lemma_1_too_large_holds. Qed.
