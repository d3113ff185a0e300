(** * Balance, summed over the levels up to j

    Under a stationary distribution, Qh summed over levels 0, …, j cancels except for what
    crosses between levels j and j + 1. *)

From Coq Require Import Reals List Lra.
From Exactq Require Import Sums Checker.Certificate Checker.Chains.

Section Flux.
  Variables (chain : qbd matrix) (pi : nat -> N -> R).
  Local Notation level := (level chain).
  Local Notation level_mean := (level_mean chain pi).

  (** The rates out of a state, weighted by h at their targets. *)
  Definition h_below (h : nat -> N -> R) j p :=
    ∑ q ∈ level (pred j), falling chain j p q * h (pred j) q.
  Definition h_beside (h : nat -> N -> R) j p := ∑ q ∈ level j, local_at chain j p q * h j q.
  Definition h_above (h : nat -> N -> R) j p := ∑ q ∈ level (S j), up_from chain j p q * h (S j) q.

  Lemma generator_split h j p :
    generator chain h j p
    = h_below h j p + h_beside h j p + h_above h j p - exit_rate chain j p * h j p.
  Proof.
    assert (Hvariation : forall n rate there,
      variation n rate (h j) there p
      = ∑ q ∈ range n, rate p q * there q - row_sum n rate p * h j p).
    { intros. unfold variation, row_sum. sum_ring. }
    unfold generator. rewrite !Hvariation.
    unfold h_below, h_beside, h_above, exit_rate, Chains.level.
    ring.
  Qed.

  Lemma generator_plus g h j p :
    generator chain (fun i q => g i q + h i q) j p = generator chain g j p + generator chain h j p.
  Proof.
    assert (Hvariation : forall n rate i,
      variation n rate (fun q => g j q + h j q) (fun q => g i q + h i q) p
      = variation n rate (g j) (g i) p + variation n rate (h j) (h i) p).
    { intros. unfold variation. sum_ring. }
    unfold generator. rewrite !Hvariation. ring.
  Qed.

  Hypothesis pi_stationary : qbd_stationary chain pi.

  Lemma level_mean_le f g j :
    (forall p, In p (level j) -> f j p <= g j p) -> level_mean f j <= level_mean g j.
  Proof.
    intros Hfg. apply sum_le. intros p Hp. apply Rmult_le_compat_l; [now apply pi_stationary|auto].
  Qed.

  Lemma level_mean_generator h j :
    level_mean (generator chain h) j
    = level_mean (h_below h) j + level_mean (h_above h) j
      - match j with O => 0 | S i => level_mean (h_above h) i end - level_mean (h_below h) (S j).
  Proof.
    transitivity (level_mean (h_below h) j + level_mean (h_above h) j + level_mean (h_beside h) j
                  - ∑ q ∈ level j, qbd_inflow chain pi j q * h j q).
    { unfold Chains.level_mean. merge_sums. apply sum_ext. intros p Hp.
      rewrite generator_split, (proj2 (proj2 pi_stationary) j p Hp). ring. }
    enough (∑ q ∈ level j, qbd_inflow chain pi j q * h j q
            = match j with O => 0 | S i => level_mean (h_above h) i end
              + level_mean (h_beside h) j + level_mean (h_below h) (S j)) by lra.
    unfold Chains.level_mean, h_below, h_beside, h_above, qbd_inflow, inflow, Chains.level.
    destruct j; cbn [pred]; rewrite !sum_assoc, ?Rplus_0_l, !sum_plus; apply sum_ext; intros; ring.
  Qed.

  Theorem generator_flux h j :
    sum_f_R0 (level_mean (generator chain h)) j
    = level_mean (h_above h) j - level_mean (h_below h) (S j).
  Proof.
    induction j as [|j IH]; cbn [sum_f_R0]; rewrite level_mean_generator; [|lra].
    enough (level_mean (h_below h) 0 = 0) by lra.
    apply sum_zero. intros p _. unfold h_below. rewrite sum_zero; intros; cbn; ring.
  Qed.
End Flux.
