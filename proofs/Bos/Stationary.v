(** A stationary distribution is the weight over its total. So it is unique, and
    exists exactly when the total is finite. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight.
Open Scope R_scope.

(** The weight of the states with n jobs. *)
Definition mass (q : queue) (n : nat) : R := weight_free q n + weight_blocked q n.

Section Stationary.
Variable q : queue.
Hypothesis Hq : well_formed q.

Lemma mass_nonneg n : 0 <= mass q n.
Proof. pose proof (weight_nonneg q Hq n). unfold mass. lra. Qed.

Lemma total_ge_1 total : is_series (mass q) total -> 1 <= total.
Proof.
  intros H%(partial_le_series _ _ 1 mass_nonneg).
  unfold mass, weight_free, weight_blocked in H. simpl in H. lra.
Qed.

Definition proportional (pi : state -> R) (k : R) : Prop :=
  forall x, is_state q x -> pi x = k * weight q x.

Lemma proportional_sequences pi k n :
  proportional pi k ->
  free q pi n = k * weight_free q n /\ blocked q pi n = k * weight_blocked q n.
Proof.
  intros H. unfold free, blocked. destruct (fits q n) eqn:F; simpl.
  - split; [now apply (H (Free n)), is_state_free|]. destruct (can_block q n) eqn:B.
    + now apply (H (Blocked n)), is_state_blocked.
    + rewrite weight_blocked_off by easy. lra.
  - destruct (weight_past_limit q n F) as [-> ->]. lra.
Qed.

Lemma proportional_mass pi k n : proportional pi k -> sum_list pi (states_with q n) = k * mass q n.
Proof.
  intros H. rewrite sum_states_mass. destruct (proportional_sequences pi k n H) as [-> ->].
  unfold mass. ring.
Qed.

Lemma empty_is_state : is_state q (Free 0).
Proof. apply is_state_free. unfold fits. now destruct max_jobs. Qed.

Theorem balanced_proportional pi : balanced q pi -> proportional pi (pi (Free 0)).
Proof.
  rewrite balanced_equations by easy. intros H.
  pose proof (proj1 (solution_follows q Hq _ _ (blocked_off q pi)) H) as Follows.
  pose proof (fun n => follows_weight q _ _ n (blocked_0 q Hq pi) Follows) as W.
  unfold free, blocked in W. rewrite (proj1 (is_state_free q 0) empty_is_state) in W.
  intros [n|n] Hx; specialize (W n).
  - apply is_state_free in Hx. now rewrite Hx in W.
  - apply is_state_blocked in Hx as [F B]. now rewrite F, B in W.
Qed.

Theorem proportional_balanced pi k : proportional pi k -> balanced q pi.
Proof.
  intros H. apply balanced_equations; [easy|]. intros n.
  pose proof (fun n => proj1 (proportional_sequences pi k n H)) as P.
  pose proof (fun n => proj2 (proportional_sequences pi k n H)) as G.
  destruct (weight_solution q Hq n) as [F%(Rmult_eq_compat_l k) B%(Rmult_eq_compat_l k)].
  revert F B. unfold free_balance, blocked_balance, free_inflow, blocked_inflow, arriving.
  destruct n as [|[|n]]; cbn [before]; rewrite !P, !G; lra.
Qed.

Theorem proportional_stationary pi total :
  is_series (mass q) total -> proportional pi (/ total) -> stationary q pi.
Proof.
  intros Total H. pose proof (total_ge_1 _ Total). repeat split.
  - intros x Hx. rewrite (H x Hx). apply Rmult_le_pos; [left; apply Rinv_0_lt_compat; lra|].
    destruct x; now apply weight_nonneg.
  - apply (series_ext _ _ _ _ (series_scale (/ total) Total)); [|field; lra].
    intros n. symmetry. now apply proportional_mass.
  - exact (proportional_balanced _ _ H).
Qed.

Theorem stationary_proportional pi :
  stationary q pi -> exists total : R, is_series (mass q) total /\ proportional pi (/ total).
Proof.
  intros (_ & One & H%balanced_proportional). set (k := pi (Free 0)) in *.
  assert (Scaled : is_series (fun n => k * mass q n) 1).
  { apply (series_ext _ _ _ _ One); auto using proportional_mass. }
  assert (k <> 0).
  { intros Z. apply R1_neq_R0, (series_unique _ _ _ Scaled), (series_finite _ 0).
    intros. rewrite Z. lra. }
  exists (/ k). rewrite Rinv_inv. split; [|easy].
  apply (series_ext _ _ _ _ (series_scale (/ k) Scaled)); intros; now field.
Qed.

Theorem stable_total : stable q <-> exists total : R, is_series (mass q) total.
Proof.
  split.
  - intros [pi (total & H & _)%stationary_proportional]. now exists total.
  - intros [total H]. exists (fun x => / total * weight q x).
    now apply (proportional_stationary _ total).
Qed.

Theorem stationary_unique pi pi' :
  stationary q pi -> stationary q pi' -> forall x, is_state q x -> pi x = pi' x.
Proof.
  intros (t & T & H)%stationary_proportional (t' & T' & H')%stationary_proportional x Hx.
  now rewrite (H x Hx), (H' x Hx), (series_unique _ _ _ T T').
Qed.

Theorem empty_positive pi : stationary q pi -> 0 < pi (Free 0).
Proof.
  intros (total & T%total_ge_1 & H)%stationary_proportional. rewrite (H _ empty_is_state).
  apply Rmult_lt_0_compat; [apply Rinv_0_lt_compat; lra | exact Rlt_0_1].
Qed.

Theorem stationary_ratio pi x : stationary q pi -> is_state q x -> pi x / pi (Free 0) = weight q x.
Proof.
  intros H Hx. pose proof (empty_positive pi H).
  rewrite (balanced_proportional pi (proj2 (proj2 H)) x Hx). field. lra.
Qed.

End Stationary.
