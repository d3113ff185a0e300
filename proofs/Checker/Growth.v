(** * Functions that grow no faster than the square of the level *)

From Coq Require Import Reals List Lia Lra.
From Exactq Require Import Sums.
From Exactq.Checker Require Import Certificate Chains Flux Quadratics Constants.

Definition at_most_square (u : nat -> R) : Prop :=
  exists c, forall j, Rabs (u j) <= c * (1 + INR j ^ 2).

Definition quadratic_growth (chain : qbd matrix) (h : nat -> N -> R) : Prop :=
  forall p, In p (range (phases chain)) -> at_most_square (fun j => h j p).

Lemma square_bounded u c : (forall j, Rabs (u j) <= c) -> at_most_square u.
Proof. intros Hu. exists c. intros j. generalize (Hu j) (Rabs_pos (u j)). nra. Qed.

Lemma square_plus u v : at_most_square u -> at_most_square v -> at_most_square (fun j => u j + v j).
Proof.
  intros [a Hu] [b Hv]. exists (a + b). intros j.
  generalize (Hu j) (Hv j) (Rabs_triang (u j) (v j)). lra.
Qed.

Lemma square_times x u : at_most_square u -> at_most_square (fun j => x * u j).
Proof.
  intros [c Hu]. exists (Rabs x * c). intros j. rewrite Rabs_mult, Rmult_assoc.
  apply Rmult_le_compat_l; [apply Rabs_pos|apply Hu].
Qed.

Lemma square_sum {A} (l : list A) (x : A -> R) (u : nat -> A -> R) :
  (forall q, In q l -> at_most_square (fun j => u j q)) ->
  at_most_square (fun j => ∑ q ∈ l, x q * u j q).
Proof.
  induction l; cbn; intros Hu.
  - now apply (square_bounded _ (Rabs 0)); right.
  - apply square_plus; [apply square_times|]; auto.
Qed.

Lemma square_next u : at_most_square u <-> at_most_square (fun j => u (S j)).
Proof.
  split; intros [c Hu]; assert (0 <= c) by (specialize (Hu O); cbn in Hu; split_Rabs; lra).
  - exists (3 * c). intros j. specialize (Hu (S j)). rewrite S_INR in Hu.
    pose proof (pow2_ge_0 (INR j - 1)). pose proof (pow2_ge_0 (INR j)). nra.
  - exists (c + Rabs (u O)). pose proof (Rabs_pos (u O)). intros [|j]; [cbn; lra|].
    rewrite S_INR. generalize (Hu j) (pos_INR j). nra.
Qed.

(** The first few terms do not matter. *)
Lemma square_ext first : forall u v,
  at_most_square u -> (forall j, (first <= j)%nat -> v j = u j) -> at_most_square v.
Proof.
  induction first as [|first IH]; intros u v Hu Hv.
  - destruct Hu as [c Hu]. exists c. intros j. now rewrite Hv by lia.
  - apply square_next, (IH _ _ (proj1 (square_next u) Hu)). intros j Hj. apply Hv. lia.
Qed.

Lemma square_quadratic first u : quadratic_from first u -> at_most_square u.
Proof.
  intros (a & b & c & Hu). refine (square_ext first _ _ _ Hu).
  destruct (quadratic_at_most_square a b c) as [least Hleast].
  exists (least + 1). apply Hleast. lra.
Qed.

Section Neighbours.
  Variables (chain : qbd matrix) (h : nat -> N -> R).
  Hypothesis h_growth : quadratic_growth chain h.

  Lemma growth_below : quadratic_growth chain (h_below chain h).
  Proof.
    intros p _.
    apply (square_ext 2 (fun j => ∑ q ∈ range (phases chain), down chain p q * h (pred j) q)).
    - apply square_sum. intros q Hq. now apply square_next, h_growth.
    - intros [|[|j]] Hj; [lia..|reflexivity].
  Qed.

  Lemma growth_above : quadratic_growth chain (h_above chain h).
  Proof.
    intros p _.
    apply (square_ext 1 (fun j => ∑ q ∈ range (phases chain), up chain p q * h (S j) q)).
    - apply square_sum. now intros q Hq%h_growth%square_next.
    - intros [|j] Hj; [lia|reflexivity].
  Qed.
End Neighbours.
