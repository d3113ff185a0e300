(** The hypotheses of the theorems can be met, and the theorems give known numbers. *)

From Coq Require Import Reals Lra Lia.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Truncation Language.Terms Language.Numbers.
From Exactq Require Import Generated.Huang Claims.Recurrences Claims.All.
Open Scope R_scope.

Theorem four_servers_capacity : capacity 1 2 = 48 / 25.
Proof. unfold capacity. rewrite theorem_1a_holds by (rewrite floor_IZR; lra). field. Qed.

(** r = 2, lambda = mu = 1 meets [below_capacity], and so also the weaker hypotheses of the other
    claims about BoS. *)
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

(** In state 7 of Fig. 4 the newest request's second packet waits one turn, and then 1/(3μ). *)
Theorem eq_39_example :
  second_wait 1 2 (Place (bos 2 1 1) (Free 7)) = 25 / 48 + 1 / 3
  /\ mean_t2 1 1 2 = mean_w1 1 1 2 + mean_tau 1 1 2 + 1 / 1.
Proof.
  split; [|apply (eq_39_corrected_holds 1 1 2 stable_example)].
  etransitivity; [apply (wait_odd 2 1 1 (le_n 2)) with (m := 1%nat)|].
  unfold turn, other_done, any_done. cbn [INR]. field.
Qed.

Theorem theorem_8_examples :
  reservation_1_capacity 4 2 1 = 48 / 25 /\ reservation_1_capacity 3 3 1 = 57 / 80.
Proof.
  rewrite theorem_8_k2_holds, theorem_8_k3_holds by (rewrite floor_IZR; lra). split; field.
Qed.

Theorem eq_12_example : reservation_1_capacity 2 2 3 <> 2 ^ 2 * (2 - 1) / (2 * 2 ^ 2 - 2 * 2 + 1).
Proof. apply eq_12_false_holds. rewrite floor_IZR. lra. Qed.

Theorem mds_example : mds_capacity 10 5 1 = 2.
Proof. rewrite theorem_8_mds_holds; rewrite ?floor_IZR; lra. Qed.

(** M/M/1 at half load is empty half of the time. *)
Theorem erlang_example : mkmn_probability (side 1 2 1) 0 = 1 / 2.
Proof.
  rewrite eq_1_holds by (rewrite floor_IZR; lra). unfold erlang_0, rho.
  rewrite (sum_range_from_0 _ _ 1) by (simpl; lra). cbn [partial].
  change (factorial 1) with (factorial (INR 1)). rewrite power_INR, !power_IZR, !factorial_INR.
  simpl. field.
Qed.

(** M²/M/4 at half load. *)
Theorem cut_example :
  let p := mkmn_probability (Mkmn 4 2 0 1 1) in
  p 3 = 1 / (Rmin 3 4 * 1) * sum_range p (Rmax (3 - 2) 0) (3 - 1).
Proof. apply (mkmn_0_cuts_holds 2 1 1 1 4 0); unfold in_range; rewrite !floor_IZR; lra. Qed.
