(** * Means of unbounded functions that are not negative *)

From Coq Require Import Reals List Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Stability.Filters Stability.Countable.
From Exactq.Mds Require Import Counters Order Laws Ticks Means Process.

Section Dominated.
  Variables (c : chain) (pi : state c -> R).
  Hypotheses (Hc : regular c) (Hpi : has_mass c pi 1).
  Local Notation has_mean := (has_mean c pi).

  Lemma has_mean_times a f v : has_mean f v -> has_mean (fun x => f x * a) (v * a).
  Proof.
    intros F. replace (v * a) with (a * v + 0 * v) by ring.
    apply (has_mean_ext c pi Hc _ _ _ (has_mean_linear c pi a 0 _ _ _ _ F F)). intros. ring.
  Qed.

  Lemma mean_nonnegative f v : (forall x, 0 <= f x) -> has_mean f v -> 0 <= v.
  Proof. intros F H. exact (partial_le_mean c pi Hc Hpi f v 0 F H). Qed.

  Lemma has_mean_dominated f g w :
    (forall x, 0 <= f x <= g x) -> has_mean g w -> has_mean f (mean c pi f).
  Proof.
    intros H G. destruct (has_mean_below c pi Hc Hpi f w) as (v & F & _);
      [apply H| |now rewrite (mean_eq _ _ _ _ F)].
    intros j. apply Rle_trans with (partial c pi g j); [apply partial_le; auto; intros; apply H|].
    apply partial_le_mean; auto. intros x. specialize (H x). lra.
  Qed.

  Theorem means_vanish (f : nat -> state c -> R) v g w :
    (forall m x, 0 <= f m x <= g x) -> (forall m, has_mean (f m) (v m)) -> has_mean g w ->
    (forall x, listed c x -> is_lim_seq (fun m => f m x) 0) -> is_lim_seq v 0.
  Proof.
    intros H F G Pointwise. apply is_lim_seq_Reals. intros epsilon He.
    destruct (proj1 (is_lim_seq_Reals _ _) G (epsilon / 2)) as [j Hj]; [lra|].
    specialize (Hj j (le_n j)).
    assert (Head : is_lim_seq (fun m => partial c pi (f m) j) (∑ x ∈ box c j, pi x * 0)).
    { apply limit_of_sum. intros x [Hx _]%(in_box c Hc). now apply limit_scale, Pointwise. }
    rewrite sum_zero in Head by (intros; ring).
    destruct (proj1 (is_lim_seq_Reals _ _) Head (epsilon / 2)) as [first Small]; [lra|].
    exists first. intros m Hm%Small.
    pose proof (mean_nonnegative _ _ (fun x => proj1 (H m x)) (F m)).
    pose proof (has_mean_linear c pi 1 (-1) _ _ _ _ G (F m)) as Rest.
    apply (partial_le_mean c pi Hc Hpi _ _ j) in Rest; [|intros x; specialize (H m x); lra].
    replace (partial c pi _ j) with (partial c pi g j - partial c pi (f m) j) in Rest at 1
      by (unfold partial; sum_ring).
    fold (partial c pi g j) in Hj. unfold R_dist in *. apply Rabs_def2 in Hj, Hm.
    apply Rabs_def1; lra.
  Qed.
End Dominated.

Theorem tick_keeps_any_mean q (p : process) pi f v :
  positive_rates q -> well_formed (servers q) p -> is_stationary (markov q p) pi ->
  (forall x, 0 <= f x) -> has_mean (markov q p) pi f v ->
  has_mean (markov q p) pi (tick q (move p) f) v.
Proof.
  intros Hq Hp Hpi F Mean. pose proof (markov_regular q p Hq Hp) as Hc.
  pose proof (proj1 Hpi) as Hmass. set (c := markov q p) in *.
  pose proof (fun cap H => capped_bounded f cap H F) as Bounded.
  pose proof (fun cap H => tick_keeps_mean q p Hq Hp pi Hpi _ (Bounded cap H)) as Keeps.
  pose proof (fun f F => expected_nonnegative q Hq (move p) f 1 F) as Sign.
  destruct (has_mean_below c pi Hc Hmass (tick q (move p) f) v (Sign f F)) as (w & W & Below).
  - intros j. destruct (list_bounded (flat_map (moves c) (box c j)) (fun t => f (fst t)))
      as (cap & Cap%Rlt_le & High).
    apply Rle_trans with (partial c pi (tick q (move p) (fun x => Rmin (f x) cap)) j).
    + right. apply sum_ext. intros x Hx. f_equal. apply (tick_ext q Hq).
      intros e (rate & Move & _)%(event_step q p Hq e x). rewrite Rmin_left; [easy|].
      apply (High (_, rate)), in_flat_map. now exists x.
    + apply Rle_trans with (mean c pi (fun x => Rmin (f x) cap)).
      { apply (partial_le_mean c pi Hc Hmass), (Keeps cap Cap). apply Sign. auto using Rmin_glb. }
      apply (has_mean_le c pi Hc Hmass (fun x => Rmin (f x) cap) f);
        auto using Rmin_l, bounded_has_mean.
  - destruct (has_mean_by_caps c pi Hc Hmass f w F) as (v' & Mean' & Above).
    + intros cap Cap. apply (has_mean_le c pi Hc Hmass _ _ _ _ (Keeps cap Cap) W).
      intros x _. apply tick_le; auto using Rmin_l.
    + rewrite (limit_unique _ _ _ Mean' Mean) in Above. now replace v with w by lra.
Qed.
