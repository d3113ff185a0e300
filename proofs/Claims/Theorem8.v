(** Theorem 8 of Shah, Lee and Ramchandran, for k = 2 and k = 3. *)

From Coq Require Import Reals ZArith Lra.
From Exactq Require Import Throughput.Definitions Throughput.Phases Throughput.Thresholds.
From Exactq Require Import Language.Terms Language.Numbers Generated.Shah.
Open Scope R_scope.

Lemma reservation_1_capacity_eq n k mu threshold :
  drift_threshold (Int_part n) k mu threshold -> reservation_1_capacity n (IZR k) mu = threshold.
Proof.
  intros H. unfold reservation_1_capacity. rewrite int_part_IZR.
  apply the_eq; eauto using drift_threshold_unique.
Qed.

Theorem theorem_8_k2_holds : theorem_8_k2.
Proof.
  intros mu n (Whole & Large%Rge_le & ->).
  rewrite (reservation_1_capacity_eq _ _ _ _ (drift_threshold_k2 _ 1 (le_IZR _ _ Large) Rlt_0_1)).
  fold (floor n). rewrite <- Whole. field. nra.
Qed.

Theorem theorem_8_k3_holds : theorem_8_k3.
Proof.
  intros mu n (Whole & Large%Rge_le & ->).
  rewrite (reservation_1_capacity_eq _ _ _ _ (drift_threshold_k3 _ 1 (le_IZR _ _ Large) Rlt_0_1)).
  fold (floor n). rewrite <- Whole in *. field.
  (* In powers of n - 3 the denominator has positive coefficients. *)
  pose proof (fun power => pow_le (n - 3) power ltac:(lra)) as Power.
  generalize (Power 2%nat) (Power 3%nat) (Power 4%nat) (Power 5%nat). lra.
Qed.
