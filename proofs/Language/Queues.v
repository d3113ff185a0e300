(** The values of the claim language's terms for BoS. *)

From Coq Require Import Reals List Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary Bos.Capacity.
From Exactq Require Import Language.Terms Language.Numbers.
Open Scope R_scope.

Lemma infinite_bos_eq r lambda mu : infinite_bos (INR r) lambda mu = bos r lambda mu.
Proof. unfold infinite_bos. now rewrite (to_nat_eq _ r). Qed.

Section SteadyState.
Variables (q : queue) (pi : state -> R).
Hypothesis Hq : well_formed q.
Hypothesis Hpi : stationary q pi.

Lemma same_sums pi' (f : state -> R) n :
  stationary q pi' ->
  sum_list (fun x => pi' x * f x) (states_with q n)
  = sum_list (fun x => pi x * f x) (states_with q n).
Proof.
  intros H. destruct (stationary_proportional q Hq pi Hpi) as (total & _ & P).
  assert (P' : proportional q pi' (/ total)).
  { intros x Hx. now rewrite (stationary_unique q Hq pi' pi), P. }
  rewrite !sum_states.
  now destruct (proportional_sequences q _ _ n P) as [-> ->],
               (proportional_sequences q _ _ n P') as [-> ->].
Qed.

Lemma state_probability_eq x count kind :
  is_state q x -> INR (jobs x) = count -> suffix_of q x = kind ->
  state_probability q count kind = pi x.
Proof.
  intros Hx <- <-. apply the_eq; [exists pi; split; [|exists x]; easy|].
  intros v (pi' & H & y & Hy & Jobs%INR_eq & Suffix & <-).
  replace y with x; [now apply (stationary_unique q Hq)|].
  destruct x, y; simpl in *; subst; try easy; now destruct can_block.
Qed.

Lemma jobs_probability_eq n count :
  INR n = count -> jobs_probability q count = sum_list pi (states_with q n).
Proof.
  intros <-. apply the_eq; [exists pi; split; [|exists n]; easy|].
  intros v (pi' & H & m & ->%INR_eq & <-). pose proof (same_sums pi' (fun _ => 1) n H) as E.
  rewrite !sum_states in E. rewrite !sum_states_mass. lra.
Qed.

Lemma mean_eq f (scale v : R) :
  scale <> 0 -> has_mean q pi f (scale * v) ->
  in_steady_state q (fun pi v => has_mean q pi f (scale * v)) = v.
Proof.
  intros Scale Mean. apply the_eq; [now exists pi|]. intros w (pi' & H & Mean').
  apply (Rmult_eq_reg_l scale); [|easy]. refine (series_unique _ _ _ _ Mean).
  apply (series_ext _ _ _ _ Mean'); auto using same_sums.
Qed.

End SteadyState.

Lemma single_state (q : queue) pi n :
  max_jobs q = None -> can_block q n = false -> sum_list pi (states_with q n) = pi (Free n).
Proof. unfold states_with, fits. intros -> ->. simpl. lra. Qed.

(** The load is proportional to lambda, and the capacity is where it reaches 1. *)
Lemma bos_capacity_eq r mu capacity :
  (1 <= r)%nat -> 0 < mu -> 0 < capacity ->
  (forall lambda, load (bos r lambda mu) = lambda / capacity) ->
  bos_capacity (INR r) mu = capacity.
Proof.
  intros Hr Hmu Positive Load.
  assert (Stable : forall lambda, 0 < lambda -> stable (bos r lambda mu) <-> lambda < capacity).
  { intros lambda H. now rewrite stable_load, Load, Rlt_div_l, Rmult_1_l. }
  apply the_eq.
  - split; [easy|]. intros lambda H. rewrite infinite_bos_eq.
    split; [now apply Stable | now apply stationary_unique].
  - intros other [Other H].
    destruct (H other Other) as [A _], (H capacity Positive) as [B _].
    rewrite infinite_bos_eq, Stable in A, B by easy. lra.
Qed.
