(** * The drift condition gives the level a finite second moment

    So the soundness theorem needs no moment condition. The function W = j³ + 3v(p)j² grows
    without bound, and QW ≤ c − j²/c. Cut off at a height, W is constant on high levels, so its
    QW has mean 0, and that bounds the partial sums of E[j²] by c². *)

From Coq Require Import Reals List Lia Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums.
From Exactq.Checker Require Import Certificate Chains Flux Constants.

Section Moments.
  Variables (chain : qbd matrix) (pi : nat -> N -> R).
  Hypothesis rates_nonnegative : nonnegative_blocks chain.
  Hypothesis pi_stationary : qbd_stationary chain pi.
  Local Notation level_mean := (level_mean chain pi).
  Local Notation generator := (generator chain).

  Lemma generator_le g h j p :
    (forall i q, g i q - g j p <= h i q - h j p) -> generator g j p <= generator h j p.
  Proof.
    intros Hgh. repeat apply Rplus_le_compat; apply sum_le; intros q _;
      (apply Rmult_le_compat_l; [apply rates_nonnegative|apply Hgh]).
  Qed.

  Lemma generator_zero j p : generator (fun _ _ => 0) j p = 0.
  Proof. unfold Chains.generator, variation. rewrite !sum_zero; intros; ring. Qed.

  Definition mass (j : nat) : R := ∑ p ∈ level chain j, pi j p.

  Lemma mass_at_most_1 j : sum_f_R0 mass j <= 1.
  Proof.
    apply sum_incr; [apply pi_stationary|]. intros i. apply sum_nonneg, pi_stationary.
  Qed.

  (** The comparison theorem of Meyn and Tweedie, for partial sums. *)
  Section Comparison.
    Variables (W w : nat -> N -> R) (c : R).
    Hypothesis c_positive : 0 < c.
    Hypothesis w_nonnegative : forall j p, 0 <= w j p.
    Hypothesis W_falls : forall j p, In p (level chain j) -> generator W j p <= c - w j p.
    Hypothesis W_grows :
      forall height, eventually (fun j => forall p, In p (range (phases chain)) -> height <= W j p).

    Definition cut (height : R) j p : R := Rmin (W j p - height) 0.

    Lemma cut_low height j p :
      In p (level chain j) -> W j p <= height -> generator (cut height) j p <= c - w j p.
    Proof.
      intros Hp Hlow. eapply Rle_trans; [apply (generator_le _ W)|auto].
      intros i q. unfold cut, Rmin. do 2 destruct Rle_dec; lra.
    Qed.

    Lemma cut_anywhere height j p : In p (level chain j) -> generator (cut height) j p <= c.
    Proof.
      intros Hp. destruct (Rle_dec (W j p) height) as [Hlow|Hhigh].
      - generalize (cut_low height j p Hp Hlow) (w_nonnegative j p). lra.
      - eapply Rle_trans; [apply (generator_le _ (fun _ _ => 0))|rewrite generator_zero; lra].
        intros i q. unfold cut, Rmin. do 2 destruct Rle_dec; lra.
    Qed.

    Lemma cut_mean height :
      eventually (fun j => sum_f_R0 (level_mean (generator (cut height))) j = 0).
    Proof.
      destruct (W_grows height) as [first Hfirst]. exists (S first). intros j Hj.
      assert (Hzero : forall i rate, (j <= i)%nat ->
        ∑ q ∈ level chain i, rate q * cut height i q = 0).
      { intros [|i] rate Hi; [lia|]. apply sum_zero. intros q Hq%(Hfirst (S i)); [|lia].
        unfold cut. rewrite Rmin_right; lra. }
      rewrite (generator_flux _ _ pi_stationary). unfold Chains.level_mean, h_above, h_below.
      rewrite !sum_zero; intros; rewrite ?Hzero by (cbn; lia); ring.
    Qed.

    Lemma comparison last : sum_f_R0 (level_mean w) last <= c.
    Proof.
      destruct (one_constant chain last (fun j p height => (j <= last)%nat -> W j p <= height))
        as (height & _ & Hheight).
      { intros j p. exists (W j p). intros. lra. }
      { intros p _. exists 0. intros. lia. }
      assert (Hpartial : forall j, (last <= j)%nat ->
        sum_f_R0 (level_mean (generator (cut height))) j + sum_f_R0 (level_mean w) last
        <= c * sum_f_R0 mass j).
      { induction 1 as [|j _ IH].
        - rewrite <- plus_sum, scal_sum. apply sum_Rle. intros j Hj.
          unfold Chains.level_mean, mass. merge_sums. apply sum_le. intros p Hp.
          generalize (cut_low height j p Hp (Hheight j p Hp Hj)) (proj1 pi_stationary j p Hp). nra.
        - cbn [sum_f_R0].
          enough (level_mean (generator (cut height)) (S j) <= c * mass (S j)) by lra.
          unfold mass. merge_sums. apply sum_le. intros p Hp.
          generalize (cut_anywhere height _ p Hp) (proj1 pi_stationary _ p Hp). nra. }
      destruct (cut_mean height) as [first Hfirst].
      generalize (Hpartial (first + last)%nat ltac:(lia)) (mass_at_most_1 (first + last)).
      rewrite Hfirst by lia. nra.
    Qed.
  End Comparison.

  Variable v : N -> R.
  Hypothesis drift_negative : forall p, In p (range (phases chain)) -> drift_with chain v p < 0.

  Definition cubic (j : nat) (p : N) : R := INR j ^ 3 + 3 * v p * INR j ^ 2.

  Lemma cubic_grows height :
    eventually (fun j => forall p, In p (range (phases chain)) -> height <= cubic j p).
  Proof.
    apply (filter_each eventually _ (fun p j => height <= cubic j p)). intros p _.
    apply is_lim_seq_INR with (P := fun x => height <= x ^ 3 + 3 * v p * x ^ 2).
    exists (1 + Rabs height + Rabs (3 * v p)). intros x Hx.
    assert (1 <= x /\ height <= x /\ 1 <= x + 3 * v p) by (split_Rabs; lra).
    assert (x <= x ^ 2) by nra. nra.
  Qed.

  Lemma generator_cubic p : exists b c, forall j, (1 < j)%nat ->
    generator cubic j p = 3 * drift_with chain v p * INR j ^ 2 + b * INR j + c.
  Proof.
    exists (∑ q ∈ range (phases chain),
              (down chain p q * (3 - 6 * v q) + up chain p q * (3 + 6 * v q))),
           (∑ q ∈ range (phases chain),
              (down chain p q * (3 * v q - 1) + up chain p q * (3 * v q + 1))).
    intros [|[|j]] Hj; [lia..|]. unfold drift_with, Chains.generator, variation, falling, cubic.
    cbn [pred width down_from local_at up_from]. merge_sums.
    apply sum_ext. intros q _. rewrite !S_INR. cbn [INR]. ring.
  Qed.

  Theorem second_moment_finite : ex_series (level_mean (fun j _ => INR j ^ 2)).
  Proof.
    destruct (one_constant chain 1 (fun j p c => generator cubic j p <= c - INR j ^ 2 / c))
      as (c & Hc & Hfalls).
    { intros j p.
      destruct (quadratic_below_parabola (-1) 0 (generator cubic j p + INR j ^ 2))
        as [c Hc]; [lra|].
      exists c. intros bound Hbound. specialize (Hc bound Hbound (INR j)). lra. }
    { intros p Hp%drift_negative. destruct (generator_cubic p) as (b & c & Hcubic).
      destruct (quadratic_below_parabola (3 * drift_with chain v p) b c) as [least Hleast]; [lra|].
      exists least. intros bound Hbound j ->%Hcubic. auto. }
    assert (Hw : forall j, 0 <= INR j ^ 2 / c) by (intros; apply Rle_mult_inv_pos; nra).
    destruct (growing_cv (sum_f_R0 (level_mean (fun j _ => INR j ^ 2)))) as [limit Hlimit].
    - intros j. cbn [sum_f_R0]. enough (0 <= level_mean (fun j _ => INR j ^ 2) (S j)) by lra.
      apply sum_nonneg. intros p Hp%(proj1 pi_stationary). nra.
    - exists (c * c). intros x [j ->]. apply Rle_div_l; [exact Hc|].
      eapply Rle_trans; [|exact (comparison cubic _ c Hc (fun j _ => Hw j) Hfalls cubic_grows j)].
      unfold Rdiv. rewrite Rmult_comm, scal_sum. apply Req_le, sum_eq. intros i _.
      unfold Chains.level_mean. sum_ring.
    - exists limit. now apply is_series_Reals.
  Qed.
End Moments.
