(** * From the theory of countable chains to the definitions of [Meaning] *)

From Coq Require Import Reals List Lia Lra Permutation Classical_Prop.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Stability.Filters Stability.Countable Stability.Unbounded.
From Exactq.Prove Require Import Drift Meaning.
Import ListNotations.

Definition decide (P : Prop) : {P} + {~ P}.
Proof. destruct (ClassicalDedekindReals.sig_not_dec P) as [H%NNPP|]; auto. Qed.

Lemma add_up_sum : @add_up = @sum.
Proof. reflexivity. Qed.

Lemma sum_permuted {A} (l k : list A) f : Permutation l k -> sum l f = sum k f.
Proof. induction 1; cbn; lra. Qed.

Lemma sum_beyond {A} (l k : list A) : NoDup l -> incl l k ->
  exists rest, Permutation k (l ++ rest).
Proof.
  intros Hl. revert k. induction Hl as [|x l Hx _ IH]; intros k Hk; [now exists k|].
  destruct (in_split x k) as (a & b & ->); [apply Hk; now left|].
  destruct (IH (a ++ b)) as [rest H].
  - intros y Hy. generalize (Hk y (or_intror Hy)). rewrite !in_app_iff. cbn. intuition congruence.
  - exists rest. symmetry. now apply Permutation_cons_app.
Qed.

(** What lies between two sums is at most the same of the absolute values. *)
Lemma sum_between {A} (l k : list A) f : NoDup l -> incl l k ->
  Rabs (sum k f - sum l f) <= ∑ x ∈ k, Rabs (f x) - ∑ x ∈ l, Rabs (f x).
Proof.
  intros Hl [rest H]%(sum_beyond _ _ Hl). rewrite !(sum_permuted _ _ _ H), !sum_app.
  generalize (sum_abs rest f). split_Rabs; lra.
Qed.

Definition level (x : state) : Z := hd 0%Z x.

Section Bridge.
  Variables (m : model) (cs : list R).
  Local Notation reachable := (reachable m cs).

  Lemma next_positive x y r : In (y, r) (next m cs x) -> 0 < r.
  Proof.
    intros (t & _ & H)%in_flat_map. destruct Req_EM_T as [|N]; [easy|]. destruct H as [[= _ <-]|[]].
    cbn in N. destruct (Req_EM_T _ _); [easy|]. now destruct Rlt_dec.
  Qed.

  Definition climbs (rank : state -> R) (x : state) : Prop :=
    exists y r, In (y, r) (next m cs x) /\ rank x + 1 <= rank y.

  (** The maximum principle on finitely many states. *)
  Lemma nowhere_positive l rank d : (forall x, reachable x -> In x l) ->
    (forall x, reachable x -> 0 < d x -> 0 <= generator m cs d x /\ climbs rank x) ->
    forall x, reachable x -> d x <= 0.
  Proof.
    intros Hl Hd.
    assert (exists top, (forall x, reachable x -> In x l -> d x <= top)
                        /\ (0 < top -> exists x, reachable x /\ d x = top)) as (top & Htop & Hat).
    { clear. induction l as [|y l (top & Htop & Hat)]; [exists 0; split; [easy|lra]|].
      destruct (classic (reachable y /\ top < d y)) as [[Hy Hmore]|N].
      - exists (d y). split; [|eauto]. intros x Hx [<-|H%(Htop x Hx)]; lra.
      - exists top. split; [|easy]. intros x Hx [<-|]; [apply Rnot_lt_le|]; auto. }
    enough (top <= 0) by (intros x Hx; generalize (Htop x Hx (Hl x Hx)); lra).
    apply Rnot_lt_le. intros Hpositive. destruct (Hat Hpositive) as (x & Hx & E).
    destruct (list_bounded l rank) as (b & _ & Hb), (whole_above (b - rank x)) as [n Hn].
    revert x Hx E Hn. induction n as [|n IH]; intros x Hx E Hn.
    { generalize (Hb x (Hl x Hx)). cbn in Hn. lra. }
    destruct (Hd x Hx) as (Hrises & y & r & Hmove & Hrank); [lra|].
    pose proof (reach_next _ _ _ _ _ Hx Hmove) as Hy. apply (IH y Hy); [|rewrite S_INR in Hn; lra].
    assert (H : r * (d x - d y) <= ∑ t ∈ next m cs x, snd t * (d x - d (fst t))).
    { apply (sum_term_le _ (fun t => snd t * (d x - d (fst t))) (y, r)); [|easy]. intros [z q] Hz.
      pose proof (reach_next _ _ _ _ _ Hx Hz) as H.
      generalize (next_positive _ _ _ Hz) (Htop z H (Hl z H)). cbn. nra. }
    replace (sum _ _) with (-1 * generator m cs d x) in H
      by (unfold generator; rewrite add_up_sum; sum_ring).
    generalize (next_positive _ _ _ Hmove) (Htop y Hy (Hl y Hy)). nra.
  Qed.

  (** The levels are finite and have a least one, and rates and jumps are bounded. *)
  Record layered (bottom : Z) (layer : Z -> list state) (bound : R) : Prop := {
    above_bottom : forall x, reachable x -> (bottom <= level x)%Z;
    in_layer : forall x, reachable x -> In x (layer (level x));
    load_bounded : forall x, reachable x ->
      ∑ t ∈ next m cs x, (snd t + IZR (Z.abs (level (fst t) - level x))) <= bound
  }.

  Variables (bottom : Z) (layer : Z -> list state) (bound : R).
  Hypothesis is_layered : layered bottom layer bound.

  Let rise x := Z.to_nat (level x - bottom).

  Definition countable : chain :=
    {| Countable.state := state; same := list_eq_dec Z.eq_dec; height := rise; moves := next m cs;
       shell j := nodup (list_eq_dec Z.eq_dec)
         (filter (fun x => if decide (reachable x /\ rise x = j) then true else false)
            (layer (bottom + Z.of_nat j))) |}.

  Lemma shell_reachable j x : In x (shell countable j) <-> reachable x /\ rise x = j.
  Proof.
    cbn. rewrite nodup_In, filter_In. destruct decide as [[Hx <-]|]; [|easy].
    repeat split; try easy.
    replace (_ + _)%Z with (level x); [now apply is_layered|].
    generalize (above_bottom _ _ _ is_layered x Hx). unfold rise. lia.
  Qed.

  Lemma listed_reachable x : listed countable x <-> reachable x.
  Proof. unfold listed. now rewrite shell_reachable. Qed.

  Lemma rise_level x : reachable x -> INR (rise x) = IZR (level x) - IZR bottom.
  Proof.
    intros H%is_layered. unfold rise. rewrite INR_IZR_INZ, <- minus_IZR. f_equal. lia.
  Qed.

  Lemma jumps_bounded x t : listed countable x -> In t (next m cs x) ->
    Rabs (INR (rise (fst t)) - INR (rise x)) <= bound.
  Proof.
    intros Hx%listed_reachable Ht. eapply Rle_trans; [|apply (load_bounded _ _ _ is_layered x Hx)].
    eapply Rle_trans; [|apply sum_term_le; [|exact Ht]]; cbv beta.
    - destruct t as [y r]. rewrite !rise_level, abs_IZR, minus_IZR by eauto using reach_next.
      apply next_positive in Ht. cbn. split_Rabs; lra.
    - intros [y r] H%next_positive. rewrite abs_IZR. cbn. split_Rabs; lra.
  Qed.

  Lemma countable_regular : regular countable.
  Proof.
    split.
    - now intros j x H%shell_reachable.
    - intros. apply NoDup_nodup.
    - intros x [y r] Hx%listed_reachable H. split; [|now apply Rlt_le, (next_positive x y)].
      now apply listed_reachable, (reach_next _ _ x y r).
    - exists (1 + Rabs bound). split; [split_Rabs; lra|].
      intros x Hx%listed_reachable%(load_bounded _ _ _ is_layered).
      apply Rle_trans with bound; [|split_Rabs; lra]. eapply Rle_trans; [|exact Hx].
      apply sum_le. intros t _. rewrite abs_IZR. cbn. split_Rabs; lra.
    - destruct (whole_above bound) as [drop Hdrop]. exists drop.
      intros x t Hx Ht%(jumps_bounded x t Hx).
      apply INR_le. rewrite plus_INR. cbn in *. split_Rabs; lra.
  Qed.
  Let ok := countable_regular.

  Lemma box_reachable n x : In x (box countable n) <-> reachable x /\ (rise x < n)%nat.
  Proof. now rewrite (in_box _ ok), listed_reachable. Qed.

  Lemma box_distinct n : NoDup (box countable n).
  Proof.
    induction n as [|n IH]; [constructor|]. cbn [box].
    generalize (shell_distinct _ ok n) (fun x => proj1 (shell_reachable n x)).
    induction 1 as [|x l Hx _ IHl]; intros H; [easy|]. constructor; [|apply IHl; cbn in H; auto].
    intros [|Hlow%box_reachable]%in_app_or; [easy|]. destruct (H x); [now left|lia].
  Qed.

  Lemma box_all n : List.Forall reachable (box countable n).
  Proof. apply Forall_forall. now intros x H%box_reachable. Qed.

  Lemma box_covers l : List.Forall reachable l -> eventually (fun n => incl l (box countable n)).
  Proof.
    rewrite Forall_forall. intros H.
    apply (filter_each eventually l (fun x n => In x (box countable n))).
    intros x Hx%H. exists (S (rise x)). intros. now apply box_reachable.
  Qed.

  Lemma sums_by_boxes g s : sums_to m cs g s -> is_lim_seq (fun n => sum (box countable n) g) s.
  Proof.
    intros H. apply is_lim_seq_spec. intros [e He].
    destruct (H e He) as (few & Hfew%box_covers & Hnear).
    revert Hfew. apply filter_imp. intros n. apply Hnear; [apply box_all|apply box_distinct].
  Qed.

  Lemma boxes_sum g (s size : R) : is_lim_seq (fun n => sum (box countable n) g) s ->
    is_lim_seq (fun n => ∑ x ∈ box countable n, Rabs (g x)) size -> sums_to m cs g s.
  Proof.
    intros Hs%is_lim_seq_spec Hsize%is_lim_seq_spec e He. assert (H3 : 0 < e / 3) by lra.
    destruct (filter_and _ _ (Hs (mkposreal _ H3)) (Hsize (mkposreal _ H3))) as [n Hn].
    exists (box countable n). split; [apply box_all|]. intros l [k Hk]%box_covers Hl Hfew.
    generalize (sum_between _ _ g (box_distinct n) Hfew) (Hn n (le_n n))
      (proj2 (Hn (k + n)%nat ltac:(lia)))
      (Rle_trans _ _ _ (Rabs_pos _) (sum_between _ _ g Hl (Hk (k + n)%nat ltac:(lia)))).
    rewrite add_up_sum. cbn [pos Countable.state countable]. intros ? [] ? ?. split_Rabs; lra.
  Qed.

  (** Only finitely many states move to y. *)
  Lemma flows_end (f : state -> R -> R) y :
    (forall x, f x 0 = 0) -> exists n, forall k, (n <= k)%nat ->
    ∑ x ∈ box countable k, f x (entry m cs x y) = ∑ x ∈ box countable n, f x (entry m cs x y).
  Proof.
    intros Hf. destruct (falls_bounded _ ok) as [drop Hdrop]. exists (S (drop + rise y)).
    induction 1 as [|k Hk <-]; [easy|]. rewrite box_sum_S, sum_zero; [apply Rplus_0_l|].
    intros x [Hx <-]%(in_shell _ ok). replace (entry m cs x y) with 0; [easy|]. symmetry.
    apply sum_zero. intros t Ht%(Hdrop x t Hx). cbn in Ht, Hk.
    do 2 destruct list_eq_dec; subst; lia || ring.
  Qed.

  Lemma stationary_iff pi : stationary m cs pi <-> is_stationary countable pi.
  Proof.
    assert (Hlimit : forall (u : nat -> R) n, (forall k, (n <= k)%nat -> u k = u n) ->
      is_lim_seq u (u n)).
    { intros u n H. apply (is_lim_seq_ext_loc (fun _ => u n)), is_lim_seq_const. exists n. symmetry.
      auto. }
    split.
    - intros (Hsign & Hmass%sums_by_boxes & Hflow).
      split; [split; [|easy]|]; intros y Hy%listed_reachable; auto.
      destruct (flows_end (fun x q => pi x * q) y) as [n Hn]; [intros; ring|]. exists n.
      intros k Hk%Hn.
      apply Hflow, sums_by_boxes, is_lim_seq_unique in Hy. apply Hlimit, is_lim_seq_unique in Hn.
      etransitivity; [exact Hk|]. apply Rbar_finite_eq. now rewrite <- Hn.
    - intros [[Hsign Hmass] Hflow]. repeat split.
      + now intros x H%listed_reachable%Hsign.
      + apply (boxes_sum _ _ 1 Hmass). revert Hmass. apply is_lim_seq_ext. intros n. apply sum_ext.
        intros x [H%Hsign _]%(in_box _ ok). now rewrite Rabs_pos_eq.
      + intros y Hy%listed_reachable%Hflow.
        destruct (flows_end (fun x q => Rabs (pi x * q)) y) as [n Hn%Hlimit];
          [intros; split_Rabs; lra|].
        refine (boxes_sum _ _ _ _ Hn). apply (is_lim_seq_ext_loc (fun _ => 0)), is_lim_seq_const.
        revert Hy. now apply filter_imp.
  Qed.

  Variables (V : state -> R) (slope gap : R) (top : Z).
  Hypothesis slope_positive : 0 < slope.
  Hypothesis V_linear : forall x, reachable x -> Rabs (V x - slope * IZR (level x)) <= gap.

  Lemma V_near x : listed countable x ->
    - (gap + Rabs (slope * IZR bottom)) <= V x - slope * INR (rise x)
        <= gap + Rabs (slope * IZR bottom).
  Proof.
    intros Hx%listed_reachable. rewrite rise_level by easy. generalize (V_linear x Hx).
    split_Rabs; lra.
  Qed.

  Lemma high_levels (P : state -> Prop) : (forall x, reachable x -> (top < level x)%Z -> P x) ->
    high countable P.
  Proof.
    intros H. exists (S (Z.to_nat (top - bottom))). intros x Hx%listed_reachable Hj.
    apply H; [easy|].
    cbn in Hj. unfold rise in Hj. lia.
  Qed.

  (** There is one for each closed class of phases, and for each phase that may enter several. *)
  Variable drifts : list R.
  Hypothesis V_drifts : forall x, reachable x -> (top < level x)%Z -> In (generator m cs V x) drifts.
  Local Notation falls := (forall d, In d drifts -> d < 0).

  Lemma V_falls :
    falls -> exists delta, 0 < delta /\ high countable (fun x => change countable V x <= - delta).
  Proof.
    intros H. destruct (list_bounded drifts (fun d => / - d)) as (b & Hb & Hle). exists (/ b).
    split; [now apply Rinv_0_lt_compat|]. apply high_levels. intros x Hx Hd%(V_drifts x Hx).
    change (change countable V x) with (generator m cs V x). specialize (H _ Hd).
    apply Hle, Rinv_le_contravar in Hd; [rewrite Rinv_inv in Hd|apply Rinv_0_lt_compat]; lra.
  Qed.

  Theorem stable : falls -> exists pi, stationary m cs pi.
  Proof.
    intros (delta & H & Hfalls)%V_falls.
    destruct (falling_stable _ ok V _ _ slope_positive V_near delta H Hfalls (start m cs))
      as [pi Hpi%stationary_iff]; [apply listed_reachable; constructor|now exists pi].
  Qed.

  Theorem unstable rank pi : (forall x, reachable x -> climbs rank x) ->
    (forall d, In d drifts -> 0 <= d) -> ~ stationary m cs pi.
  Proof.
    intros Hrank H. rewrite stationary_iff.
    apply (rising_unstable _ ok bound jumps_bounded V _ _ slope_positive V_near rank).
    - apply high_levels. intros x Hx Hhigh. now apply H, V_drifts.
    - intros x (y & r & Hmove & ?)%listed_reachable%Hrank. exists y. split; [|easy]. exists r.
      eauto using next_positive.
  Qed.

  Theorem mean_by_potential f h scale v pi : falls -> slow countable h -> scale <> 0 ->
    (forall x, reachable x -> scale * f x + generator m cs h x = scale * v) ->
    stationary m cs pi -> sums_to m cs (fun x => pi x * f x) v.
  Proof.
    intros (delta & H & Hfalls)%V_falls Hh Hscale E Hpi%stationary_iff.
    destruct (poisson_mean _ ok bound jumps_bounded V _ _ slope_positive V_near
      delta H Hfalls pi Hpi f h scale v)
      as (Hv & size & Hsize); [easy..|now intros x Hx%listed_reachable%E|].
    apply (boxes_sum _ _ size Hv). revert Hsize. apply is_lim_seq_ext. intros n. apply sum_ext.
    intros x [Hx%(proj1 (proj1 Hpi)) _]%(in_box _ ok). now rewrite Rabs_mult, (Rabs_pos_eq (pi x)).
  Qed.

  Lemma level_slow : slow countable (fun x => IZR (level x)).
  Proof.
    apply (slow_below _ _ _ (slow_linear _ 1 (IZR bottom))).
    intros x Hx%listed_reachable%rise_level.
    right. f_equal. cbn [height countable]. lra.
  Qed.
End Bridge.
