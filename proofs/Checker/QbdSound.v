(** * The checker for quasi-birth-death processes is sound *)

From Coq Require Import Reals List Bool Lia Lra ZifyBool.
From Exactq Require Import Sums.
From Exactq.Checker Require Import Certificate Sparse QbdCheck Chains Meaning Arithmetic.
From Exactq.Checker Require Import Uniqueness Quadratics Moments MeanBounds.

Lemma between_extremes g l x :
  In x (g :: l) -> (fold_right Z.min g l <= x <= fold_right Z.max g l)%Z.
Proof. induction l as [|y l IH]; cbn in *; intuition lia. Qed.

Section Accepted.
  Variable c : qbd_certificate.
  Local Notation chain := (qbd_chain c).
  Local Notation P := (phases (blocks c)).
  Local Notation "x // d" := (IZR x / IZR (Zpos d)) (at level 40).
  Hypothesis fits : qbd_fits c = true.

  Lemma levels_fit j :
    let fit i := block_fits (width (blocks c) j) (width (blocks c) i) in
    fit (pred j) (down_from nil (blocks c) j) = true /\ fit j (local_at (blocks c) j) = true
    /\ fit (S j) (up_from (blocks c) j) = true.
  Proof.
    unfold qbd_fits in fits. rewrite !andb_true_iff in fits. destruct j as [|[|j]]; cbn; tauto.
  Qed.

  Lemma real_levels j :
    let real := real_rates (qbd_scale c) in
    falling chain j = real (down_from nil (blocks c) j)
    /\ local_at chain j = real (local_at (blocks c) j)
    /\ up_from chain j = real (up_from (blocks c) j).
  Proof. now destruct j as [|[|j]]. Qed.

  Lemma chain_nonnegative : nonnegative_blocks chain.
  Proof.
    intros j. destruct (real_levels j) as (-> & -> & ->), (levels_fit j) as (? & ? & ?).
    repeat split; eapply real_rates_nonnegative; eassumption.
  Qed.

  Lemma generated_generator d h real_h j p :
    (forall i q, real_h i q = h i q // d) ->
    generator chain real_h j p = generated c h j p // (qbd_scale c * d).
  Proof.
    intros Hh. unfold generator, generated.
    destruct (real_levels j) as (-> & -> & ->), (levels_fit j) as (Hdown & Hlocal & Hup).
    change (width chain) with (width (blocks c)).
    rewrite (block_change_variation _ _ _ _ Hdown d _ _ _ _ p (Hh _) (Hh _)),
      (block_change_variation _ _ _ _ Hlocal d _ _ _ _ p (Hh _) (Hh _)),
      (block_change_variation _ _ _ _ Hup d _ _ _ _ p (Hh _) (Hh _)).
    fractions.
  Qed.

  Lemma drift_rates_drift p :
    drift_with chain (real_vector (drift c)) p
    = drift_rates c p // (qbd_scale c * denominator (drift c)).
  Proof.
    apply generated_generator. intros i q. unfold real_vector.
    rewrite entry_lookup, INR_IZR_INZ. fractions.
  Qed.

  Lemma numerator_function f j p : real_function c f j p = numerator c f j p // divisor f.
  Proof.
    unfold numerator, real_function. rewrite entry_lookup, plus_IZR, Rdiv_plus_distr. f_equal.
    destruct j; [fractions|]. rewrite INR_IZR_INZ.
    induction (polynomial f) as [|term rest IH]; cbn [fold_right map]; [fractions|].
    rewrite IH, entry_lookup. fractions.
  Qed.

  Lemma cached_levels_eq count h j p : cached_levels c count h j p = h j p.
  Proof.
    unfold cached_levels. destruct (le_lt_dec count j) as [Hj|Hj].
    - now rewrite nth_overflow by now rewrite map_length, seq_length.
    - set (level i := cached (width (blocks c) i) (h i)).
      rewrite (nth_indep _ _ (level O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length.
      apply cached_eq.
  Qed.

  Lemma function_quadratic degree f last :
    function_fits c degree f = true -> (degree <= 2)%nat -> (depth c f <= last)%nat ->
    quadratic_tail (S last) (real_function c f).
  Proof.
    intros [[Htable%N.eqb_eq Hterms%Nat.leb_le]%andb_prop _]%andb_prop Hdegree Hlast p.
    pose (coefficient i := nth i (map (fun term => entry (divisor f) term p) (polynomial f)) 0).
    exists (coefficient 2%nat), (coefficient 1%nat), (coefficient 0%nat).
    intros [|j] Hj; [lia|]. unfold real_function, coefficient. unfold entry at 1.
    rewrite nth_overflow by (unfold size, offset in *; nia). generalize (INR (S j)). intros x.
    destruct (polynomial f) as [|? [|? [|? [|]]]]; cbn in Hterms |- *; lra || lia.
  Qed.

  Definition residual (f h : level_function) (j : nat) (p : N) : R :=
    real_function c f j p + generator chain (real_function c h) j p.

  Lemma residual_listed count f h levels j p : In j levels -> In p (level chain j) ->
    exists x, In x (flat_map (residuals c count f h) levels)
              /\ residual f h j p = x // residual_divisor c f h.
  Proof.
    intros Hj Hp. eexists. split.
    - apply in_flat_map. exists j. split; [exact Hj|]. apply in_map. exact Hp.
    - unfold residual, residual_divisor.
      rewrite (generated_generator (divisor h) (cached_levels c count (numerator c h))).
      + rewrite numerator_function. fractions.
      + intros. rewrite cached_levels_eq. apply numerator_function.
  Qed.

  (** The conditions [Tail] and [Bounds] cover all of the infinitely many states. *)
  Lemma check_mean_residual f h claim : check_mean c f h claim = Accepted ->
    exists last, quadratic_tail (S last) (real_function c f)
      /\ quadratic_tail (S last) (real_function c h)
      /\ forall j p, In p (level chain j) -> in_bounds claim (residual f h j p).
  Proof.
    intros [[Hf Hh]%andb_prop Hrest]%require_accepted.
    apply require_accepted in Hrest as [Htail [Hbounds _]%require_accepted].
    set (last := Nat.max (depth c f) (depth c h)) in *. set (count := (4 + S (S last))%nat) in *.
    set (g := hd _ _) in *. rewrite forallb_forall in Htail.
    assert (Qf : forall l, (last <= l)%nat -> quadratic_tail (S l) (real_function c f))
      by (intros; apply (function_quadratic _ _ _ Hf); lia).
    assert (Qh : quadratic_tail (S last) (real_function c h))
      by (apply (function_quadratic _ _ _ Hh); lia).
    exists last. split; [auto|split; [exact Qh|]]. intros j p Hp.
    destruct (le_lt_dec (S (S last)) j) as [Hj|Hj].
    - rewrite (quadratic_constant (S (S last)) (fun j => residual f h j p)
                 (g // residual_divisor c f h)); [| | |exact Hj].
      + apply (encloses_in_bounds _ _ _ _ _ Hbounds), between_extremes. now left.
      + apply quadratic_plus; [apply Qf; lia|now apply quadratic_generator].
      + intros i Hi%in_seq.
        destruct (residual_listed count f h _ i p Hi)
          as (x & Hx%Htail%Z.eqb_eq & ->); [|congruence].
        apply in_seq in Hi. destruct i, j; lia || exact Hp.
    - destruct (residual_listed count f h (seq 0 (S (S last))) j p) as (x & Hx & ->);
        [apply in_seq; lia|exact Hp|].
      apply (encloses_in_bounds _ _ _ _ _ Hbounds), between_extremes. now right.
  Qed.

  Lemma arrivals_poisson :
    forallb (fun t => (source t =? target t)%N) (up (blocks c)) = true ->
    forall p q, up chain p q
                = if (p =? q)%N then scatter source weight (up (blocks c)) p // qbd_scale c else 0.
  Proof.
    rewrite forallb_forall. intros Hdiagonal p q. destruct (N.eqb_spec p q) as [<-|Hpq].
    - unfold Rdiv. rewrite scatter_sum, sum_times_r. apply sum_ext.
      intros t <-%Hdiagonal%N.eqb_eq. destruct N.eqb; cbn [andb]; lra.
    - apply sum_zero. intros t Ht%Hdiagonal. destruct andb eqn:E; [lia|easy].
  Qed.

  (** The mean of d + Av is λ less the service rate, because Av has mean 0. *)
  Lemma holds_capacity_sound claim :
    holds_capacity c claim = true -> qbd_metric_holds c (Capacity claim).
  Proof.
    intros [[[Hdiagonal Hpositive%Z.ltb_lt%IZR_lt]%andb_prop Hsame]%andb_prop Hbounds]%andb_prop.
    pose proof (for_all_true _ _ Hsame) as Hphase. cbv beta in Hphase.
    set (lambda := scatter source weight (up (blocks c)) 0 // qbd_scale c).
    set (v := real_vector (drift c)).
    assert (Hup : forall p q, In p (range P) -> up chain p q = if (p =? q)%N then lambda else 0).
    { intros p q [Hp%Z.eqb_eq _]%Hphase%andb_prop. now rewrite arrivals_poisson, Hp. }
    split; [exists lambda; split; [apply Rdiv_lt_0_compat; [easy|apply IZR_positive]|exact Hup]|].
    intros alpha Halpha. apply (encloses_exactly _ _ _ _ Hbounds).
    transitivity ((∑ p ∈ range P, alpha p) * (lambda - drift_with chain v 0)
                  + mean P alpha (variation P (phase_rate chain) v v)).
    - unfold mean. rewrite sum_times_r, sum_plus. apply sum_ext. intros p Hp.
      replace (drift_with chain v 0) with (drift_with chain v p).
      2: { apply Hphase, andb_prop in Hp as [_ Hp%Z.eqb_eq].
           unfold v. now rewrite !drift_rates_drift, Hp. }
      replace lambda with (row_sum P (up chain) p).
      2: { unfold row_sum. rewrite (sum_range_single _ p), Hup, N.eqb_refl;
             [easy..|now apply in_range|].
           intros q Hq%not_eq_sym%N.eqb_neq. now rewrite Hup, Hq. }
      unfold drift_with, generator, row_sum, variation, falling, phase_rate.
      cbn [pred width down_from local_at up_from INR]. change (phases chain) with P. sum_ring.
    - rewrite (mean_variation _ _ _ _ Halpha). destruct Halpha as (_ & Htotal & _).
      change (phases chain) with P in Htotal. unfold v, lambda.
      rewrite Htotal, drift_rates_drift. fractions.
  Qed.
End Accepted.

Lemma check_qbd_accepted c : check_qbd c = Accepted ->
  qbd_fits c = true
  /\ (forall p, In p (range (phases (blocks c))) ->
        drift_with (qbd_chain c) (real_vector (drift c)) p < 0)
  /\ forall metric, In metric (qbd_metrics c) -> check_qbd_metric c metric = Accepted.
Proof.
  intros [Hfits [Hdrift Hmetrics]%require_accepted]%require_accepted.
  split; [exact Hfits|split; [|exact (check_each_accepted _ _ Hmetrics)]].
  intros p Hp%(for_all_true _ _ Hdrift)%Z.ltb_lt%IZR_lt. rewrite drift_rates_drift by exact Hfits.
  pose proof (Rinv_0_lt_compat _ (IZR_positive (qbd_scale c * denominator (drift c)))). nra.
Qed.

(** Under every stationary distribution of the chain, each reward has a mean, and it lies in the
    claimed bounds. There is no moment condition: the drift witness gives one. *)
Theorem check_qbd_sound c : check_qbd c = Accepted -> Forall (qbd_metric_holds c) (qbd_metrics c).
Proof.
  intros (Hfits & Hdrift & Hmetrics)%check_qbd_accepted. apply Forall_forall.
  intros [f h claim|claim] Hmetric%Hmetrics.
  - intros pi Hpi.
    destruct (check_mean_residual c Hfits _ _ _ Hmetric) as (last & Hf & Hh & Hbounds).
    refine (mean_between _ _ Hpi _ last _ _ _ _ Hf Hh Hbounds).
    exact (second_moment_finite _ _ (chain_nonnegative c Hfits) Hpi _ Hdrift).
  - apply require_accepted in Hmetric as [Hcapacity _]. now apply holds_capacity_sound.
Qed.
