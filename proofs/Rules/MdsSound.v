(** * What the checker for the MDS queue establishes: a closed set of tails, and true bounds *)

From Coq Require Import Reals QArith List FMapPositive Bool Lia Lra.
From Exactq Require Import Sums Mds.Counters Mds.Tails Mds.Reservation.
From Exactq.Rules Require Import Compare CompareSound MdsCheck.
From Exactq.Checker Require Import Certificate Sparse QbdCheck Chains Meaning Arithmetic.
From Exactq.Checker Require Import Polynomials Flux Growth Moments MeanBounds Residuals.
From Exactq.Checker Require Import QbdStability QbdSound.
Import ListNotations.
Open Scope R_scope.

Lemma among_in tails t : among tails t = true -> In t tails.
Proof.
  unfold among. induction tails as [|s tails IH]; cbn [fold_right];
    [now rewrite PositiveMap.gempty|].
  rewrite PositiveMapAdditionalFacts.gsspec. destruct PositiveMap.E.eq_dec; [|now right; apply IH].
  destruct (same_numbers_spec t s); [now left|easy].
Qed.

Lemma in_lowerings front d back :
  (hd O back <= d)%nat -> In (front ++ d :: back) (lowerings (front ++ S d :: back)).
Proof.
  intros H. induction front; cbn [app lowerings]; apply in_or_app; [left | right; now apply in_map].
  rewrite (proj2 (Nat.ltb_lt _ _)) by lia. now left.
Qed.

Lemma nonzero_twice s : nonzero (nonzero s) = nonzero s.
Proof. induction s as [|[|d] s IH]; rewrite ?nonzero_cons; congruence || easy. Qed.

Theorem is_closed_sound tails : is_closed tails = true -> closed (among tails).
Proof.
  intros [Empty Lower]%andb_prop. split; [exact Empty|]. intros front d back D Head.
  rewrite nonzero_app, nonzero_cons. intros Member%among_in. rewrite forallb_forall in Lower.
  specialize (Lower _ Member). rewrite forallb_forall in Lower.
  replace (nonzero (front ++ d :: back)) with (nonzero (nonzero front ++ d :: nonzero back))
    by now rewrite !nonzero_app, !nonzero_cons, !nonzero_twice.
  apply Lower, in_lowerings.
  assert (descending back) by (clear - D; induction front; [apply D | apply IHfront, D]).
  destruct back as [|[|b] back]; [easy | now rewrite nonzero_nil | easy].
Qed.

Lemma never_rises_sound d first order : forall u (v : nat -> R),
  (forall j, v j = IZR (u j) / IZR (Zpos d)) -> polynomial_from (S order) first v ->
  never_rises order first u = true -> forall j, (first <= j)%nat -> v j <= v first.
Proof.
  pose proof (Rinv_0_lt_compat _ (IZR_positive d)).
  assert (Falls : forall v, (forall j, (first <= j)%nat -> v (S j) - v j <= 0) ->
                    forall j, (first <= j)%nat -> v j <= v first).
  { intros v Step. induction 1 as [|j Hj IH]; [|specialize (Step j Hj)]; lra. }
  induction order as [|order IH]; intros u v E Polynomial Test; apply Falls; intros j Hj.
  - right. now apply Polynomial.
  - apply andb_prop in Test as [First%Z.leb_le%IZR_le Later]. rewrite minus_IZR in First.
    eapply Rle_trans; [apply (fun E => IH _ (fun j => v (S j) - v j) E Polynomial Later j Hj)|].
    + intros i. rewrite !E, minus_IZR. lra.
    + rewrite !E. nra.
Qed.

Section Upper.
  Variable c : qbd_certificate.
  Local Notation chain := (qbd_chain c).

  Lemma residual_below f h top : qbd_fits c = true -> check_upper c f h top = Accepted ->
    forall j p, In p (Chains.level chain j) -> residual c f h j p <= Q2R top.
  Proof.
    intros Fits [[Hf Hh]%andb_prop Rest]%require_accepted.
    apply require_accepted in Rest as [Falling [Low _]%require_accepted].
    set (last := Nat.max _ _) in *. set (r := cached_levels _ _ _) in *.
    set (d := residual_divisor c f h) in *.
    assert (E : forall p j, residual c f h j p = IZR (r j p) / IZR (Zpos d)).
    { intros. unfold r. rewrite cached_levels_eq. now apply residuals_residual. }
    assert (Listed : forall j p, (j <= S (S last))%nat -> In p (Chains.level chain j) ->
                       residual c f h j p <= Q2R top).
    { intros j p Hj Hp. rewrite forallb_forall in Low.
      assert (r j p <=? Qnum top * Zpos d / Zpos (Qden top) = true)%Z as Below%Z.leb_le
        by (apply Low, in_listed; easy || lia).
      rewrite E. apply (Qreals.Qle_Rle (r j p # d)). unfold Qle. cbn [Qnum Qden].
      pose proof (Z.mul_div_le (Qnum top * Zpos d) (Zpos (Qden top)) eq_refl). nia. }
    intros j p Hp. destruct (le_lt_dec (S (S last)) j) as [Hj|Hj]; [|apply Listed; easy || lia].
    assert (Phase : In p (range (phases (blocks c)))) by (destruct j; lia || exact Hp).
    apply Rle_trans with (2 := Listed _ p (le_n _) Phase).
    apply (never_rises_sound d _ (pred (terms f h)) _ (fun j => residual c f h j p) (E p));
      [|exact (for_all_true _ _ Falling p Phase) | exact Hj].
    apply polynomial_plus.
    - apply (function_polynomial c Fits _ _ _ Hf); unfold terms; lia.
    - apply polynomial_generator, (function_polynomial c Fits _ _ _ Hh); unfold terms; lia.
  Qed.

  Lemma stable_drifts : check_stable c = Accepted -> qbd_fits c = true
    /\ forall p, In p (range (phases (blocks c))) -> drift_with chain (real_vector (drift c)) p < 0.
  Proof.
    intros [Fits [Negative _]%require_accepted]%require_accepted. split; [exact Fits|].
    intros p Hp%(for_all_true _ _ Negative)%Z.ltb_lt%IZR_lt. rewrite drift_rates_drift by easy.
    pose proof (Rinv_0_lt_compat _ (IZR_positive (qbd_scale c * denominator (drift c)))). nra.
  Qed.

  Theorem check_stable_sound : check_stable c = Accepted -> exists pi, qbd_stationary chain pi.
  Proof.
    intros [Fits Drifts]%stable_drifts.
    exact (qbd_stable _ (chain_nonnegative c Fits) _ Drifts (boundary_positive c Fits)).
  Qed.

  Theorem check_upper_sound f h top pi :
    check_stable c = Accepted -> check_upper c f h top = Accepted -> qbd_stationary chain pi ->
    exists value, qbd_mean chain pi (real_function c f) value /\ value <= Q2R top.
  Proof.
    intros [Fits Drifts]%stable_drifts Upper Hpi. pose proof (chain_nonnegative c Fits) as Rates.
    pose proof (geometric_tail _ pi Rates Hpi _ Drifts) as Light.
    pose proof (residual_below f h top Fits Upper) as Below.
    apply require_accepted in Upper
      as [[Hf%(function_growth c Fits) Hh%(function_growth c Fits)]%andb_prop _].
    destruct (slow_summable _ _ Hpi Light _ Hf) as [value Value%Series.is_series_Reals].
    exists value. split; [exact Value|]. rewrite <- (Rplus_0_r value).
    apply (infinite_sum_le _ _ _ _ (mean_plus _ _ _ _ _ _ Value (mean_generator _ _ Hpi Light _ Hh))
                           (mean_constant _ _ Hpi (Q2R top))).
    intros j. apply (level_mean_le _ _ Hpi), Below.
  Qed.
End Upper.
