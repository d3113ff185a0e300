(** * If start + zQ = π and πQ = 0, then π is the long-run distribution from [start]

    The equation is kept by every tick. Summed over the ticks, zQ telescopes to a difference of
    two vectors that are no longer than z, so its average tends to 0. *)

From Coq Require Import Reals List Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Checker.Certificate Checker.Chains Checker.Uniqueness.

Lemma average_of_bounded (u : nat -> R) limit bound :
  (forall K, Rabs (u K - INR (S K) * limit) <= bound) -> Un_cv (fun K => u K / INR (S K)) limit.
Proof.
  intros Hu epsilon Hepsilon.
  destruct (proj2 (is_lim_seq_spec _ _) is_lim_seq_INR (bound / epsilon)) as [first Hfirst].
  exists first. intros K HK%Hfirst%Rlt_div_l; [|exact Hepsilon].
  specialize (Hu K). pose proof (pos_INR K).
  unfold R_dist. rewrite S_INR in *.
  replace (u K / _ - limit) with ((u K - (INR K + 1) * limit) / (INR K + 1)) by (field; lra).
  rewrite Rabs_div, (Rabs_pos_eq (INR K + 1)) by lra. apply Rlt_div_l; nra.
Qed.

Section Ticks.
  Variables (n : N) (rate : matrix) (clock : R).
  Hypothesis rate_nonnegative : nonnegative rate.
  Hypothesis clock_positive : 0 < clock.
  Hypothesis clock_fast : forall x, In x (range n) -> row_sum n rate x <= clock.
  Local Notation tick := (tick n rate clock).

  Lemma tick_abs m y : In y (range n) -> Rabs (tick m y) <= tick (fun x => Rabs (m x)) y.
  Proof.
    intros Hy%clock_fast.
    assert (Hsplit : forall m,
      tick m y = (m y * (clock - row_sum n rate y) + inflow n rate m y) * / clock).
    { intros. unfold Chains.tick, net_flow. field. lra. }
    pose proof (Rinv_0_lt_compat _ clock_positive).
    rewrite !Hsplit, Rabs_mult, (Rabs_pos_eq (/ clock)) by lra. apply Rmult_le_compat_r; [lra|].
    eapply Rle_trans; [apply Rabs_triang|]. rewrite Rabs_mult, (Rabs_pos_eq (clock - _)) by lra.
    now apply Rplus_le_compat_l, inflow_abs.
  Qed.

  Lemma ticks_contract m k :
    ∑ y ∈ range n, Rabs (Nat.iter k tick m y) <= ∑ y ∈ range n, Rabs (m y).
  Proof.
    induction k as [|k IH]; [apply Rle_refl|].
    eapply Rle_trans; [apply sum_le; intros y; apply (tick_abs (Nat.iter k tick m))|].
    unfold Chains.tick at 1, Rdiv. rewrite <- sum_plus, <- sum_times_r, net_flow_total. lra.
  Qed.

  Variables start z pi : N -> R.
  Hypothesis pi_balanced : balanced n rate pi.
  Hypothesis leads : forall y, In y (range n) -> start y + net_flow n rate z y = pi y.

  Lemma ticks_lead k : forall y, In y (range n) ->
    Nat.iter k tick start y + net_flow n rate (Nat.iter k tick z) y = pi y.
  Proof.
    induction k as [|k IH]; [exact leads|]. intros y Hy.
    change (Nat.iter (S k) tick ?m) with (tick (Nat.iter k tick m)).
    set (now := Nat.iter k tick start) in *. set (rest := Nat.iter k tick z) in *.
    rewrite (net_flow_linear n rate (tick rest) 1 rest (/ clock) (net_flow n rate rest))
      by (intros; unfold Chains.tick; easy || lra).
    rewrite (net_flow_linear n rate (net_flow n rate rest) 1 pi (-1) now), (pi_balanced y Hy).
    - rewrite <- (IH y Hy). unfold Chains.tick. lra.
    - intros x Hx%IH. lra.
    - exact Hy.
  Qed.

  Lemma ticks_telescope y K : In y (range n) ->
    sum_f_R0 (fun k => Nat.iter k tick start y) K - INR (S K) * pi y
    = clock * (z y - Nat.iter (S K) tick z y).
  Proof.
    intros Hy.
    assert (Hstep : forall k, Nat.iter k tick start y
                              = pi y + clock * (Nat.iter k tick z y - Nat.iter (S k) tick z y)).
    { intros k. rewrite <- (ticks_lead k y Hy).
      change (Nat.iter (S k) tick z y)
        with (Nat.iter k tick z y + net_flow n rate (Nat.iter k tick z) y / clock). field. lra. }
    induction K as [|K IH]; cbn [sum_f_R0]; rewrite Hstep.
    - cbn. ring.
    - rewrite S_INR. lra.
  Qed.
End Ticks.

Theorem sojourn_long_run n rate start z pi :
  nonnegative rate -> stationary n rate pi ->
  (forall y, In y (range n) -> start y + net_flow n rate z y = pi y) ->
  long_run n rate start pi.
Proof.
  intros Hrate (_ & _ & Hbalance) Hleads clock Hclock Hfast y Hy.
  apply average_of_bounded with (bound := clock * (Rabs (z y) + ∑ x ∈ range n, Rabs (z x))).
  intros K. rewrite (ticks_telescope n rate clock Hclock start z) by assumption.
  rewrite Rabs_mult, Rabs_pos_eq by lra. apply Rmult_le_compat_l; [lra|].
  eapply Rle_trans; [apply Rabs_triang|]. rewrite Rabs_Ropp. apply Rplus_le_compat_l.
  eapply Rle_trans; [|apply (ticks_contract n rate clock Hrate Hclock Hfast z (S K))].
  apply (sum_term_le _ (fun x => Rabs (Nat.iter (S K) (tick n rate clock) z x))); [|exact Hy].
  intros. apply Rabs_pos.
Qed.
