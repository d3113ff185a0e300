(** * A map that keeps the generator carries stationary distributions over, with their means

    Several states may have one image, but only finitely many. *)

From Coq Require Import Reals List Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums.
From Exactq.Stability Require Import Filters Countable Balance Slowed Unbounded.
From Exactq.Mds Require Import Laws Means.

Section Image.
  Variables (c c' : chain) (view : state c -> state c') (spread : nat) (pi : state c -> R).
  Hypotheses (Hc : regular c) (Hc' : regular c') (Hpi : is_stationary c pi).
  Hypothesis view_listed : forall x, listed c x -> listed c' (view x).
  Hypothesis view_high :
    forall x, listed c x -> (height c x < spread * S (height c' (view x)))%nat.
  Hypothesis view_change :
    forall g x, listed c x -> change c (fun y => g (view y)) x = change c' g (view x).

  Definition image (y : state c') : R :=
    ∑ x ∈ box c (spread * S (height c' y)), pi x * point c' y (view x).

  Lemma image_sum f j m : (spread * j <= m)%nat ->
    ∑ y ∈ box c' j, image y * f y = ∑ x ∈ box c m, pi x * confined c' j f (view x).
  Proof.
    intros Hm.
    rewrite (sum_ext _ _ (fun y => (∑ x ∈ box c m, pi x * point c' y (view x)) * f y)).
    - rewrite <- sum_assoc. apply sum_ext. intros x [Hx _]%(in_box c Hc). f_equal.
      rewrite <- points_confined by auto. sum_ring.
    - intros y [_ Hy]%(in_box c' Hc'). f_equal.
      assert (L : (spread * S (height c' y) <= m)%nat) by nia.
      clear Hm. induction L as [|m L IH]; [easy|]. rewrite box_sum_S, <- IH, sum_zero; [ring|].
      intros x [Hx%view_high <-]%(in_shell c Hc). unfold point. destruct same; [subst; lia|ring].
  Qed.

  Lemma view_bounded m :
    eventually (fun j => forall x, In x (box c m) -> height c' (view x) < j)%nat.
  Proof. apply (filter_each eventually). intros x _. now exists (S (height c' (view x))). Qed.

  Lemma image_nonnegative y : 0 <= image y.
  Proof.
    apply sum_nonneg. intros x [Hx _]%(in_box c Hc).
    apply Rmult_le_pos; [now apply Hpi|apply point_range].
  Qed.

  Lemma image_partial f : (forall y, 0 <= f y) -> let g x := f (view x) in
    (forall j, partial c' image f j <= partial c pi g (spread * j))
    /\ forall m, eventually (fun j => partial c pi g m <= partial c' image f j).
  Proof.
    intros F. assert (Cut : forall j y, 0 <= confined c' j f y <= f y).
    { intros j y. specialize (F y). unfold confined. destruct Nat.ltb; lra. }
    split.
    - intros j. unfold partial at 1. rewrite (image_sum f j _ (le_n _)).
      apply partial_le; [easy|apply Hpi|]. intros x _. apply Cut.
    - intros m. generalize (view_bounded m). apply filter_imp. intros j Inside.
      unfold partial. rewrite (image_sum f j (spread * j + m)) by lia.
      eapply Rle_trans; [|apply (box_sum_le c Hc m); [lia|]].
      + right. apply sum_ext. intros x Hx%Inside%Nat.ltb_lt. unfold confined. now rewrite Hx.
      + intros x Hx _. apply Rmult_le_pos; [now apply Hpi|apply Cut].
  Qed.

  Lemma mean_to_image f v : (forall y, 0 <= f y) ->
    has_mean c pi (fun x => f (view x)) v -> has_mean c' image f v.
  Proof.
    intros F Mean. destruct (image_partial f F) as [Below Above].
    apply is_lim_seq_Reals. intros epsilon [m Near]%(proj1 (is_lim_seq_Reals _ _) Mean).
    specialize (Near m (le_n m)). destruct (Above m) as [first Inside].
    exists first. intros j Hj%Inside. specialize (Below j).
    pose proof (partial_le_mean c pi Hc (proj1 Hpi) _ v (spread * j) (fun _ => F _) Mean).
    unfold R_dist, partial in *. apply Rabs_def2 in Near. apply Rabs_def1; lra.
  Qed.

  Lemma image_mass : has_mass c' image 1.
  Proof.
    split; [auto using image_nonnegative|].
    refine (is_lim_seq_ext _ _ _ _ (mean_to_image (fun _ => 1) 1 (fun _ => Rle_0_1) _)).
    - intros j. sum_ring.
    - apply has_mean_constant, Hpi.
  Qed.

  Theorem image_mean f v : (forall y, 0 <= f y) ->
    has_mean c pi (fun x => f (view x)) v <-> has_mean c' image f v.
  Proof.
    intros F. split; [now apply mean_to_image|]. intros Mean.
    destruct (has_mean_below c pi Hc (proj1 Hpi) (fun x => f (view x)) v) as (w & W & _);
      [auto| |now rewrite (limit_unique _ _ _ Mean (mean_to_image f w F W))].
    intros m. destruct (proj2 (image_partial f F) m) as [j Above].
    exact (Rle_trans _ _ _ (Above j (le_n j)) (partial_le_mean c' _ Hc' image_mass f v j F Mean)).
  Qed.

  Theorem image_stationary : is_stationary c' image.
  Proof.
    split; [exact image_mass|].
    intros y Hy. destruct (falls_bounded c' Hc') as [drop Falls].
    destruct (change_balanced c (regular_locally_finite c Hc) pi Hpi (fun x => point c' y (view x)))
      as [first Zero].
    { exists (spread * S (height c' y))%nat. intros x Hx%view_high High. unfold point.
      destruct same; [subst; lia|easy]. }
    exists (S (drop + height c' y)). intros j Hj. unfold gain.
    rewrite (image_sum _ j (spread * j + first)), <- (Zero (spread * j + first)%nat) by lia.
    apply sum_ext. intros x [Hx _]%(in_box c Hc). f_equal. rewrite (view_change (point c' y) x Hx).
    unfold confined. destruct (Nat.ltb_spec (height c' (view x)) j); [easy|].
    symmetry. apply sum_zero. intros t Ht%(Falls _ _ (view_listed x Hx)). unfold point.
    do 2 destruct same; subst; lia || ring.
  Qed.
End Image.
