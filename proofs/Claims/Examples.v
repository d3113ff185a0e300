(** The hypotheses of the theorems can be met, and the theorems give known numbers. *)

From Coq Require Import Reals Lra Lia.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Truncation Language.Terms Language.Numbers.
From Exactq Require Import Generated.Huang Claims.Recurrences Claims.All.
Open Scope R_scope.

Lemma floor_IZR z : floor (IZR z) = IZR z.
Proof. unfold floor. now rewrite int_part_IZR. Qed.

Theorem four_servers_capacity : capacity 1 2 = 48 / 25.
Proof. unfold capacity. rewrite theorem_1a_holds by (rewrite floor_IZR; lra). field. Qed.

(** r = 2, lambda = mu = 1 meets what Theorem 1(b), eq. 27 and both forms of Lemma 1 assume, and
    so also what footnote 3 and Appendix B do. *)
Theorem stable_example : 2 = floor 2 /\ floor 2 >= 2 /\ 1 > 0 /\ 0 < 1 /\ 1 < capacity 1 2.
Proof. rewrite four_servers_capacity, floor_IZR. lra. Qed.

(** Both sides of Theorem 1(a) occur. Truncation makes even the overloaded chain stable. *)
Theorem stability_examples :
  stable (bos 2 1 1) /\ ~ stable (bos 2 (48 / 25) 1) /\ stable (truncated (bos 2 2 1) 10).
Proof.
  rewrite !stable_below_capacity by (lia || lra).
  change (INR 2) with 2. rewrite four_servers_capacity. repeat split; try lra.
  apply truncated_stable, bos_well_formed; lia || lra.
Qed.

Lemma first_terms : a 1 1 0 = 1 /\ a 1 1 1 = 1 /\ a 1 1 2 = 1 /\ a 1 1 3 = 2 / 3.
Proof.
  pose proof (a_weight 2 1 1 (le_n 2) Rlt_0_1 Rlt_0_1) as A.
  rewrite (A 0 0%nat), (A 1 1%nat), (A 2 2%nat), (A 3 3%nat) by (simpl; lia || lra).
  cbv - [Rplus Rmult Rdiv IZR]. lra.
Qed.

Theorem truncation_example : ratio 10 1 1 2 3 Plain = 2 / 3.
Proof.
  destruct (truncation_ratios_holds 10 1 1 2) as [H _]; [rewrite !floor_IZR; lra|].
  rewrite H by (unfold in_range; rewrite ?floor_IZR; lra). apply first_terms.
Qed.

(** The true gap, where the paper prints 13/24. *)
Theorem gap_example :
  request_delay (infinite_bos 2 1 1) - job_delay (infinite_bos 2 1 1) = 175 / 339
  /\ gap 1 2 = 13 / 24.
Proof.
  split; [|unfold gap; field]. rewrite (lemma_1_corrected_holds 1 1 2 stable_example).
  destruct (theorem_1b_holds 1 0 1 2 stable_example) as [Low _].
  assert (Three : forall f, sum_range f 0 (2 * 2 - 2) = f 0 + f 1 + f 2).
  { intros f. rewrite (sum_range_from_0 _ _ 3) by (simpl; lra). simpl. now rewrite Rplus_0_l. }
  unfold P, pi. rewrite Three, !Low by (unfold in_range; rewrite floor_IZR; lra).
  unfold pi_0, eta. rewrite Three.
  replace (2 * 2 - 2) with 2 by lra. replace (2 * 2 - 1) with 3 by lra.
  destruct first_terms as (-> & -> & -> & ->). field.
Qed.

Theorem theorem_8_examples :
  reservation_1_capacity 4 2 1 = 48 / 25 /\ reservation_1_capacity 3 3 1 = 57 / 80.
Proof.
  rewrite theorem_8_k2_holds, theorem_8_k3_holds by (rewrite floor_IZR; lra). split; field.
Qed.
