(** * Chains with bounded jumps, and a drift function that is nearly linear in the height

    If it falls on the high levels, the height has a geometric tail. Then Qh has mean 0 for every h
    that grows more slowly than any exponential. If it does not fall, nothing is stationary. *)

From Coq Require Import Reals List Relations Lia Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums.
From Exactq.Stability Require Import Filters Countable Slowed Foster Balance Unbounded.

Lemma exp_mono a b : a <= b -> exp a <= exp b.
Proof. intros [H%exp_increasing| ->]; lra. Qed.

Lemma exp_quadratic t : t <= / 2 -> exp t <= 1 + t + 2 * (t * t).
Proof.
  intros Ht. assert (exp t * exp (- t) = 1) by now rewrite <- exp_plus, Rplus_opp_r, exp_0.
  pose proof (exp_ineq1_le (- t)). pose proof (exp_pos t).
  assert (exp t * (1 - t) <= 1) by nra.
  assert (0 <= t * t * (1 - 2 * t)) by (apply Rmult_le_pos; nra).
  apply Rmult_le_reg_r with (1 - t); lra.
Qed.

Section Levels.
  Variable c : chain.
  Hypothesis c_regular : regular c.
  Implicit Types (x y : state c) (f g h : state c -> R).
  Local Notation size x := (INR (height c x)).

  Definition high (P : state c -> Prop) : Prop :=
    exists j, forall x, listed c x -> (j <= height c x)%nat -> P x.

  Instance high_filter : Filter high.
  Proof.
    split; [now exists O| |intros P Q H [j Hj]; exists j; auto].
    intros P Q [i Hi] [j Hj]. exists (i + j)%nat. split; [apply Hi|apply Hj]; easy || lia.
  Qed.

  Lemma high_size top : high (fun x => listed c x /\ top <= size x).
  Proof.
    destruct (whole_above top) as [j Hj]. exists j. intros x Hx H%le_INR. split; easy || lra.
  Qed.

  Lemma high_bounded f : high (fun x => f x <= 0) -> exists b, forall x, listed c x -> f x <= b.
  Proof.
    intros [j Hj]. destruct (list_bounded (box c j) f) as (b & Hb & Hlow). exists b. intros x Hx.
    destruct (le_lt_dec j (height c x)) as [H%(Hj x Hx)|]; [lra|now apply Hlow, in_box].
  Qed.

  (** ** Slow growth *)

  Definition slow h : Prop :=
    forall t, 0 < t -> exists b, 0 < b /\ forall x, listed c x ->
      Rabs (h x) <= b * exp (t * size x).

  Lemma slow_below g h : slow g -> (forall x, listed c x -> Rabs (h x) <= Rabs (g x)) -> slow h.
  Proof.
    intros Hg H t (b & Hb & Hle)%Hg. exists b. split; [easy|]. intros x Hx.
    generalize (H x Hx) (Hle x Hx). lra.
  Qed.

  Lemma slow_linear a b : slow (fun x => a * size x + b).
  Proof.
    intros t Ht. pose proof (Rabs_pos b).
    assert (0 <= Rabs a / t) by (apply Rle_mult_inv_pos; [apply Rabs_pos|easy]).
    exists (1 + Rabs a / t + Rabs b). split; [lra|]. intros x _.
    pose proof (exp_ineq1_le (t * size x)). pose proof (pos_INR (height c x)).
    eapply Rle_trans; [apply Rabs_triang|]. rewrite Rabs_mult, (Rabs_pos_eq (size x)) by easy.
    replace (Rabs a * size x) with (Rabs a / t * (t * size x)) by (field; lra).
    assert (0 <= t * size x) by nra. nra.
  Qed.

  Lemma slow_constant b : slow (fun _ => b).
  Proof. apply (slow_below _ _ (slow_linear 0 b)). intros. right. f_equal. ring. Qed.

  Lemma slow_plus g h : slow g -> slow h -> slow (fun x => g x + h x).
  Proof.
    intros Hg Hh t Ht. destruct (Hg t Ht) as (a & ? & Ha), (Hh t Ht) as (b & ? & Hb).
    exists (a + b). split; [lra|]. intros x Hx.
    generalize (Ha x Hx) (Hb x Hx) (Rabs_triang (g x) (h x)). lra.
  Qed.

  Lemma slow_times g h : slow g -> slow h -> slow (fun x => g x * h x).
  Proof.
    intros Hg Hh t Ht. destruct (Hg (t / 2)) as (a & ? & Ha), (Hh (t / 2)) as (b & ? & Hb); try lra.
    exists (a * b). split; [nra|]. intros x Hx.
    replace (t * size x) with (t / 2 * size x + t / 2 * size x) by lra. rewrite Rabs_mult, exp_plus.
    generalize (Rmult_le_compat _ _ _ _ (Rabs_pos _) (Rabs_pos _) (Ha x Hx) (Hb x Hx)). lra.
  Qed.

  Lemma slow_small h t e :
    slow h -> 0 < t -> 0 < e -> high (fun x => Rabs (h x) <= e * exp (t * size x)).
  Proof.
    intros Hh Ht He. destruct (Hh (t / 2)) as (b & _ & Hb); [lra|].
    generalize (high_size (b / e / (t / 2))). apply filter_imp. intros x [Hx%Hb Hsize].
    rewrite !Rle_div_l in Hsize by lra.
    replace (t * size x) with (t / 2 * size x + t / 2 * size x) by lra. rewrite exp_plus.
    pose proof (exp_ineq1_le (t / 2 * size x)). pose proof (exp_pos (t / 2 * size x)).
    assert (b <= e * exp (t / 2 * size x)) by nra. nra.
  Qed.

  Variable jump : R.
  Hypothesis jumps : forall x t, listed c x -> In t (moves c x) ->
    Rabs (size (fst t) - size x) <= jump.

  Lemma slow_change h : slow h -> slow (change c h).
  Proof.
    intros Hh t Ht. destruct (Hh t Ht) as (b & Hb & Hle), (rates_bounded c c_regular)
      as (clock & Hclock & Hfast).
    pose proof (exp_pos (t * jump)). set (a := b * (exp (t * jump) + 1)).
    assert (0 < a) by (unfold a; nra).
    exists (a * clock). split; [nra|]. intros x Hx. pose proof (exp_pos (t * size x)).
    eapply Rle_trans; [apply sum_abs|].
    apply Rle_trans with (a * exp (t * size x) * (∑ u ∈ moves c x, snd u)).
    - rewrite sum_times_l. apply sum_le. intros u Hu.
      destruct (moves_proper c c_regular x u Hx Hu) as [Hy%Hle Hr].
      rewrite Rabs_mult, Rabs_pos_eq, Rmult_comm by easy. apply Rmult_le_compat_r; [easy|].
      assert (exp (t * size (fst u)) <= exp (t * jump) * exp (t * size x)).
      { rewrite <- exp_plus. apply exp_mono. generalize (jumps x u Hx Hu). intros ?%Rabs_le_between.
        nra. }
      specialize (Hle x Hx). apply Rabs_le_between in Hy, Hle. apply Rabs_le. unfold a. nra.
    - specialize (Hfast x Hx). assert (0 < a * exp (t * size x)) by nra. nra.
  Qed.

  (** ** The drift function *)

  Variables (V : state c -> R) (slope gap : R).
  Hypothesis slope_positive : 0 < slope.
  Hypothesis V_linear : forall x, listed c x -> - gap <= V x - slope * size x <= gap.

  Lemma V_grows top : high (fun x => top <= V x).
  Proof.
    generalize (high_size ((top + gap) / slope)). apply filter_imp.
    intros x [Hx%V_linear H%Rle_div_l]; lra.
  Qed.

  Lemma V_jumps :
    exists b, 0 < b /\ forall x t, listed c x -> In t (moves c x) -> Rabs (V (fst t) - V x) <= b.
  Proof.
    exists (1 + Rabs (slope * jump + 2 * gap)). split; [split_Rabs; lra|]. intros x t Hx Ht.
    generalize (V_linear x Hx) (V_linear _ (proj1 (moves_proper c c_regular x t Hx Ht)))
      (proj1 (Rabs_le_between _ _) (jumps x t Hx Ht)) (Rle_abs (slope * jump + 2 * gap)).
    intros. apply Rabs_le. nra.
  Qed.

  Section Falling.
    Variable delta : R.
    Hypothesis delta_positive : 0 < delta.
    Hypothesis V_falls : high (fun x => change c V x <= - delta).

    Theorem falling_stable x : listed c x -> exists pi, is_stationary c pi.
    Proof.
      intros Hx. destruct V_falls as [j Hj].
      apply (foster c x (fun y => 1 * V y + gap) j delta); try easy.
      - intros y Hy%V_linear. generalize (pos_INR (height c y)). nra.
      - intros y Hy H%(Hj y Hy). rewrite change_linear, change_constant. lra.
    Qed.

    Lemma exponential_drift : exists W t e, 0 < t /\ 0 < e /\
      high (fun x => exp (t * size x) <= W x /\ change c W x <= - e * W x).
    Proof.
      destruct V_jumps as (b & Hb & Hjump), (rates_bounded c c_regular) as (clock & Hclock & Hfast).
      assert (Hbb : 0 < b * b * clock) by (apply Rmult_lt_0_compat; nra).
      assert (exists t, 0 < t /\ t <= / 2 / b /\ t <= delta / 4 / (b * b * clock))
        as (t & Ht & Hsmall & Hslow).
      { eexists. split; [|split; [apply Rmin_l|apply Rmin_r]].
        apply Rmin_pos; apply Rdiv_lt_0_compat; lra. }
      apply Rle_div_r in Hsmall, Hslow; try easy.
      exists (fun x => exp (t * (V x + gap))), (t * slope), (t * delta / 2). repeat split; try nra.
      destruct V_falls as [j Hj]. exists j. intros x Hx Hfalls%(Hj x Hx).
      split; [apply exp_mono; generalize (V_linear x Hx); nra|].
      pose proof (exp_pos (t * (V x + gap))) as HW.
      apply Rle_trans with (exp (t * (V x + gap)) *
        (t * change c V x + 2 * (t * b * (t * b)) * (∑ u ∈ moves c x, snd u))).
      - unfold change. merge_sums. apply sum_le. intros u Hu.
        pose proof (proj2 (moves_proper c c_regular x u Hx Hu)) as Hr.
        pose proof (proj1 (Rabs_le_between _ _) (Hjump x u Hx Hu)) as Hd.
        replace (t * (V (fst u) + gap)) with (t * (V x + gap) + t * (V (fst u) - V x)) by ring.
        rewrite exp_plus. set (d := V (fst u) - V x) in *.
        assert (- (t * b) <= t * d <= t * b) by nra.
        assert (Hexp : exp (t * d) <= 1 + t * d + 2 * (t * b * (t * b)))
          by (generalize (exp_quadratic (t * d)); nra).
        generalize (Rmult_le_compat_l _ _ _ (Rmult_le_pos _ _ Hr (Rlt_le _ _ HW)) Hexp). lra.
      - rewrite (Rmult_comm (- _)). apply Rmult_le_compat_l; [lra|].
        generalize (Rmult_le_compat_l _ _ _ (Rle_0_sqr (t * b)) (Hfast x Hx)). unfold Rsqr. nra.
    Qed.

    Variable pi : state c -> R.
    Hypothesis pi_stationary : is_stationary c pi.
    Let c_local := regular_locally_finite c c_regular.

    Lemma dominated h : slow h -> exists W, forall e, 0 < e ->
      (forall top, high (fun x => top <= e * W x + h x))
      /\ high (fun x => Rabs (change c h x) + Rabs (h x) + e * change c W x <= 0).
    Proof.
      intros Hh. destruct exponential_drift as (W & t & d & Ht & Hd & HW). exists W. intros e He.
      assert (Hhalf : 0 < e / 2) by lra. split; [intros top|].
      - generalize (filter_and _ _ HW (filter_and _ _ (slow_small _ t _ Hh Ht Hhalf)
          (slow_small _ t _ (slow_constant top) Ht Hhalf))).
        apply filter_imp. intros x ([H _] & ?%Rabs_le_between & ?%Rabs_le_between). nra.
      - assert (Hed : 0 < e * d / 2) by nra.
        generalize (filter_and _ _ HW (filter_and _ _ (slow_small _ t _ Hh Ht Hed)
          (slow_small _ t _ (slow_change h Hh) Ht Hed))).
        apply filter_imp. intros x ([H ?] & ? & ?). nra.
    Qed.

    Lemma grown_mean U : (forall top, high (fun x => top <= U x)) ->
      high (fun x => change c U x <= 0) ->
      exists v, averages c pi (change c U) v /\ 0 <= v.
    Proof. intros HU [j Hj]. exact (drift_mean c U c_local HU pi j pi_stationary Hj). Qed.

    Lemma averages_ext f g v : (forall x, listed c x -> f x = g x) -> averages c pi f v ->
      averages c pi g v.
    Proof.
      intros E. apply is_lim_seq_ext. intros n. apply sum_ext. now intros x [->%E _]%in_box.
    Qed.

    Lemma averages_unique f u v : averages c pi f u -> averages c pi f v -> u = v.
    Proof. intros Hu%is_lim_seq_unique Hv%is_lim_seq_unique. congruence. Qed.

    (** εW + h is a drift function for every ε > 0, so Q(εW + h) has a mean that is not negative. *)
    Lemma slow_means h : slow h ->
      (exists v, averages c pi h v) /\ exists v, averages c pi (change c h) v /\ 0 <= v.
    Proof.
      intros [W HW]%dominated.
      assert (Hmean : forall e, 0 < e -> exists v,
                 averages c pi (fun x => e * change c W x + change c h x) v /\ 0 <= v).
      { intros e [Hgrows Hfalls]%HW. destruct (grown_mean _ Hgrows) as (v & Hv & ?).
        - revert Hfalls. apply filter_imp. intros x. rewrite change_linear. split_Rabs; lra.
        - exists v. split; [|easy]. revert Hv. apply averages_ext. intros. apply change_linear. }
      destruct (Hmean 1) as (u & Hu & _), (Hmean 2) as (w & Hw & _); try lra.
      assert (HQW : averages c pi (change c W) (-1 * u + w))
        by (generalize (averages_linear c pi (-1) _ _ _ _ Hu Hw); apply averages_ext; intros; ring).
      assert (HQh : averages c pi (change c h) (-1 * (-1 * u + w) + u))
        by (generalize (averages_linear c pi (-1) _ _ _ _ HQW Hu); apply averages_ext; intros;
          ring).
      split.
      - destruct (high_bounded _ (proj2 (HW 1 Rlt_0_1))) as [b Hb].
        pose proof (fun a b =>
          averages_linear c pi a _ _ _ _ HQW (averages_constant c pi pi_stationary b)) as Hline.
        destruct (averages_between c c_local pi pi_stationary _ h _ _ _ (Hline 1 (- b))
          (Hline (-1) b))
          as (v & Hv & _); [|now exists v]. intros x Hx%Hb. split_Rabs; lra.
      - eexists. split; [exact HQh|]. revert HQW HQh.
        generalize (-1 * (-1 * u + w) + u), (-1 * u + w).
        intros v d HQW HQh. apply le_epsilon. intros e He. pose proof (Rle_abs d).
        pose proof (Rabs_pos d).
        assert (Hsmall : 0 < e / (1 + Rabs d)) by (apply Rdiv_lt_0_compat; lra).
        destruct (Hmean _ Hsmall) as (z & Hz & Hsign).
        rewrite (averages_unique _ _ _ Hz (averages_linear c pi _ _ _ _ _ HQW HQh)) in Hsign.
        assert (e / (1 + Rabs d) * (1 + Rabs d) = e) by (field; lra). nra.
    Qed.

    (** The mean of f, from a solution of Poisson's equation. It converges absolutely. *)
    Theorem poisson_mean f h scale v : slow h -> scale <> 0 ->
      (forall x, listed c x -> scale * f x + change c h x = scale * v) ->
      averages c pi f v /\ exists size, averages c pi (fun x => Rabs (f x)) size.
    Proof.
      intros Hh Hscale E.
      assert (Hf : forall x, listed c x -> - / scale * change c h x + v = f x).
      { intros x Hx%E. field_simplify_eq; [lra|easy]. }
      split.
      - destruct (slow_means h Hh) as (_ & u & Hu & ?), (slow_means (fun x => 0 - h x))
          as (_ & w & Hw & ?).
        { apply (slow_below h); [easy|]. intros. split_Rabs; lra. }
        assert (1 * u + w = 1 * 0).
        { apply (averages_unique (fun _ => 0)); [|now apply averages_constant].
          generalize (averages_linear c pi 1 _ _ _ _ Hu Hw). apply averages_ext. intros.
          rewrite change_reflected. ring. }
        replace v with (- / scale * u + 1 * v) at 1 by (replace u with 0 by lra; ring).
        apply (averages_ext _ _ _ Hf), averages_linear; [easy|now apply averages_constant].
      - apply slow_means, (slow_below (fun x => - / scale * change c h x + v)).
        + auto using slow_plus, slow_times, slow_constant, slow_change.
        + intros x ->%Hf. rewrite Rabs_Rabsolu. lra.
    Qed.
  End Falling.

  (** ** No drift downwards *)

  (** [rank] shows that the chain can always climb. *)
  Theorem rising_unstable (rank : state c -> R) pi :
    high (fun x => 0 <= change c V x) ->
    (forall x, listed c x -> exists y, step c x y /\ rank x + 1 <= rank y) ->
    ~ is_stationary c pi.
  Proof.
    intros [j Hj] Hrank. destruct V_jumps as (b & Hb & Hjump).
    destruct (list_bounded (box c j) V) as (floor & _ & Hfloor).
    assert (Hfar : forall top x, listed c x -> exists y, leads_to c x y /\ top <= V y).
    { intros top. destruct (V_grows top) as [i Hi], (list_bounded (box c i) rank) as (r & _ & Hr).
      intros x. destruct (whole_above (r - rank x)) as [n Hn]. revert x Hn.
      induction n as [|n IH]; intros x Hn Hx.
      - exists x. split; [constructor|]. apply Hi; [easy|]. apply Nat.nlt_ge. intros Hlow.
        generalize (Hr x (proj2 (in_box c c_regular i x) (conj Hx Hlow))). cbn in Hn. lra.
      - destruct (Hrank x Hx) as (y & Hstep & ?), (IH y) as (z & ? & ?);
          [rewrite S_INR in Hn; lra|now apply (step_listed c c_regular x)|].
        exists z. split; [econstructor; eassumption|easy]. }
    apply (no_stationary_distribution c c_regular V floor b V_grows Hb Hjump).
    - intros x Hx Habove. apply Hj; [easy|]. apply Nat.nlt_ge. intros Hlow.
      generalize (Hfloor x (proj2 (in_box c c_regular j x) (conj Hx Hlow))). lra.
    - intros x Hx. set (line := Rmax (V x) (floor + b)).
      assert (Hline : V x <= line /\ floor + b <= line) by (split; [apply Rmax_l|apply Rmax_r]).
      clearbody line. destruct (Hfar (line + 1) x Hx) as (z & Hpath & Hz).
      induction Hpath as [|x y z Hstep _ IH]; [lra|]. destruct (Rle_lt_dec (V y) line).
      + destruct IH as (u & w & ? & ?); [now apply (step_listed c c_regular x)|easy..|].
        exists u, w. split; [econstructor; eassumption|easy].
      + exists x, y. pose proof Hstep as (q & H%(Hjump x _ Hx)%Rabs_le_between & _). cbn in H.
        repeat split; [constructor|lra|easy|lra].
  Qed.
End Levels.
