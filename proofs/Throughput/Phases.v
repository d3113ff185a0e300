(** * The phase process, for any k

    Clear of the boundary the six transitions become three moves that do not depend on the level.
    A threshold then follows from two vectors over the phases. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Exactq Require Import Sums Throughput.Definitions.
Import ListNotations.

Theorem drift_threshold_unique n k mu x y :
  drift_threshold n k mu x -> drift_threshold n k mu y -> x = y.
Proof.
  intros Hx Hy.
  destruct (Hx 1 2%Z Rlt_0_1 (Z.le_refl _)) as (_ & [v Hv] & Ex).
  destruct (Hy 1 2%Z Rlt_0_1 (Z.le_refl _)) as (_ & _ & Ey).
  specialize (Ex v Hv). specialize (Ey v Hv). lra.
Qed.

Section Moves.
  Variables (n k : Z) (lambda mu : R).

  (** An arrival, a departure that idles its server, and one that starts a job. Each is a target,
      as w and a place that may lie outside the level, and a rate. *)
  Definition moves '((w, i) : phase) : list (phase * R) :=
    let z := ((w - 1 - i) mod k)%Z in
    [((w, i + k)%Z, lambda);
     ((w, i - 1)%Z, IZR (k - w - z) * mu);
     ((if 1 <? w then w - 1 else k - z, i - 1)%Z, (IZR n - IZR (k - w)) * mu)].

  Definition wrapped '((w, i) : phase) : phase := (w, i mod k)%Z.

  Definition move_generator (p q : phase) : R :=
    ∑ t ∈ moves p, snd t * (indicator (wrapped (fst t)) q - indicator p q).

  Definition move_drift (p : phase) : R := ∑ t ∈ moves p, snd t * IZR (snd (fst t) / k).

  Variable j : Z.
  Hypothesis k_positive : (0 < k)%Z.
  Hypothesis level_high : (2 <= j)%Z.

  Lemma phases_range w i : In (w, i) (phases k) -> (1 <= w /\ 0 <= i)%Z.
  Proof.
    intros [[Hw Hi]%in_prod_iff _]%filter_In. rewrite map_map in Hw.
    apply in_map_iff in Hw as (a & <- & _), Hi as (b & <- & _). lia.
  Qed.

  Lemma transitions_high p : In p (phases k) ->
    transitions n k lambda mu (state_at n k j p)
    = map (fun t => (state_at n k j (fst t), snd t)) (moves p).
  Proof.
    destruct p as [w i]. intros [Hw Hi]%phases_range. cbn [transitions state_at].
    set (m := (n - k + 1 + j * k + i)%Z). assert (Hm : (n + 1 < m)%Z) by nia.
    replace (idle n k w m) with ((w - 1 - i) mod k)%Z.
    2: { unfold idle. destruct (Z.leb_spec m (n - k)); [lia|].
         rewrite <- (Z.mod_add _ (1 - j)) by lia. f_equal. lia. }
    pose proof (Z.mod_pos_bound (w - 1 - i) k k_positive).
    replace (IZR (n - k + w)) with (IZR n - IZR (k - w)) by (rewrite <- minus_IZR; f_equal; lia).
    unfold moves.
    destruct (Z.eqb_spec w 0), (Z.ltb_spec 1 w), (Z.eqb_spec w 1), (Z.leb_spec m (n + 1)),
      (Z.ltb_spec (n + 1) m); try lia; cbn [when negb andb orb app map fst snd state_at];
      repeat (reflexivity || (subst m; lia) || f_equal).
  Qed.

  Lemma phase_of_state_at p : phase_of n k (state_at n k j p) = wrapped p.
  Proof. destruct p as [w i]. cbn. rewrite <- (Z.mod_add i j) by lia. do 2 f_equal. lia. Qed.

  Lemma level_of_state_at p : (level_of n k (state_at n k j p) - j = snd p / k)%Z.
  Proof.
    destruct p as [w i]. cbn. replace (_ - (n - k + 1))%Z with (i + j * k)%Z by lia.
    rewrite Z.div_add; lia.
  Qed.

  Lemma phase_generator_high p q : In p (phases k) ->
    phase_generator n k lambda mu j p q = move_generator p q.
  Proof.
    intros Hp. unfold phase_generator. rewrite transitions_high, sum_map by exact Hp.
    apply sum_ext. intros t _. cbn [fst snd]. now rewrite phase_of_state_at.
  Qed.

  Lemma drift_high p : In p (phases k) -> drift n k lambda mu j p = move_drift p.
  Proof.
    intros Hp. unfold drift. rewrite transitions_high, sum_map by exact Hp.
    apply sum_ext. intros t _. cbn [fst snd]. now rewrite level_of_state_at.
  Qed.
End Moves.

(** [v] is stationary. With [offset] added to the level, the drift is the same in every phase, so
    that is the mean drift under any stationary distribution. *)
Lemma drift_threshold_intro n k mu threshold (v offset : phase -> R) :
  (0 < k)%Z ->
  (forall lambda, 0 < lambda -> Forall (fun p => Forall (fun t =>
     snd t = 0 \/ 0 <= snd t /\ In (wrapped k (fst t)) (phases k))
     (moves n k lambda mu p)) (phases k)) ->
  Forall (fun p => 0 <= v p) (phases k) ->
  ∑ p ∈ phases k, v p = 1 ->
  (forall lambda, Forall (fun q =>
     ∑ p ∈ phases k, v p * move_generator n k lambda mu p q = 0) (phases k)) ->
  (forall lambda, Forall (fun p =>
     move_drift n k lambda mu p
     = lambda - threshold - ∑ q ∈ phases k, move_generator n k lambda mu p q * offset q)
     (phases k)) ->
  drift_threshold n k mu threshold.
Proof.
  intros Hk Hclosed Hv Htotal Hbalance Hoffset lambda j Hlambda Hj.
  specialize (Hclosed lambda Hlambda). specialize (Hbalance lambda). specialize (Hoffset lambda).
  rewrite Forall_forall in Hclosed, Hv, Hbalance, Hoffset.
  assert (Hflow : forall u q, ∑ p ∈ phases k, u p * phase_generator n k lambda mu j p q
                            = ∑ p ∈ phases k, u p * move_generator n k lambda mu p q).
  { intros. apply sum_ext. intros. now rewrite phase_generator_high. }
  split; [|split].
  - intros p t Hp. rewrite transitions_high by assumption. intros (move & <- & Hmove)%in_map_iff.
    cbn [fst snd]. rewrite phase_of_state_at by assumption.
    exact (proj1 (Forall_forall _ _) (Hclosed p Hp) move Hmove).
  - exists v. repeat split; auto. intros q Hq. rewrite Hflow. auto.
  - intros u (_ & Hu & Hstationary).
    transitivity ((∑ p ∈ phases k, u p) * (lambda - threshold)
      - ∑ p ∈ phases k, u p * (∑ q ∈ phases k, move_generator n k lambda mu p q * offset q)).
    + rewrite sum_times_r, sum_minus. apply sum_ext. intros p Hp.
      rewrite drift_high, Hoffset by assumption. ring.
    + rewrite Hu, sum_assoc, sum_zero; [ring|].
      intros q Hq. rewrite <- Hflow, Hstationary by exact Hq. ring.
Qed.
