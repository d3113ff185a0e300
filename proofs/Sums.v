(** * Finite sums of reals over a list *)

From Coq Require Import Reals List Lra.
Open Scope R_scope.

Fixpoint sum {A} (l : list A) (f : A -> R) : R :=
  match l with nil => 0 | x :: rest => f x + sum rest f end.

(** The sum extends over products and stops at [+] and [-]. *)
Notation "∑ x ∈ l , e" := (sum l (fun x => e))
  (at level 45, x name, l at level 10, e at level 45) : R_scope.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> R).

  Lemma sum_le l f g : (forall x, In x l -> f x <= g x) -> sum l f <= sum l g.
  Proof. induction l; cbn; intros; [lra|apply Rplus_le_compat; auto]. Qed.

  Lemma sum_ext l f g : (forall x, In x l -> f x = g x) -> sum l f = sum l g.
  Proof. induction l; cbn; intros; f_equal; auto. Qed.

  Lemma sum_zero l f : (forall x, In x l -> f x = 0) -> sum l f = 0.
  Proof. induction l; cbn; intros H; [|rewrite H, IHl]; auto with real. Qed.

  Lemma sum_plus l f g : sum l f + sum l g = ∑ x ∈ l, (f x + g x).
  Proof. induction l; cbn; lra. Qed.

  Lemma sum_minus l f g : sum l f - sum l g = ∑ x ∈ l, (f x - g x).
  Proof. induction l; cbn; lra. Qed.

  Lemma sum_times_l l f c : c * sum l f = ∑ x ∈ l, c * f x.
  Proof. induction l; cbn; lra. Qed.

  Lemma sum_times_r l f c : sum l f * c = ∑ x ∈ l, f x * c.
  Proof. induction l; cbn; lra. Qed.

  Lemma sum_nonneg l f : (forall x, In x l -> 0 <= f x) -> 0 <= sum l f.
  Proof. intros H. rewrite <- (sum_zero l (fun _ => 0)) by easy. now apply sum_le. Qed.

  Lemma sum_term_le l f x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum l f.
  Proof.
    induction l as [|y l IH]; cbn; intros H Hx; [easy|].
    assert (0 <= f y) by auto. assert (0 <= sum l f) by (apply sum_nonneg; auto).
    destruct Hx as [->|Hx]; [lra|]. assert (f x <= sum l f) by auto. lra.
  Qed.

  Lemma sum_positive l f : 0 < sum l f -> exists x, In x l /\ 0 < f x.
  Proof.
    induction l as [|x l IH]; cbn; intros H; [lra|].
    destruct (Rlt_le_dec 0 (f x)); [eauto|]. destruct IH as (y & ? & ?); [lra|eauto].
  Qed.

  Lemma sum_abs l f : Rabs (sum l f) <= ∑ x ∈ l, Rabs (f x).
  Proof.
    induction l; cbn; [rewrite Rabs_R0; lra|].
    eapply Rle_trans; [apply Rabs_triang|lra].
  Qed.

  Lemma sum_single l f x :
    NoDup l -> In x l -> (forall y, y <> x -> f y = 0) -> sum l f = f x.
  Proof.
    induction 1 as [|y l Hy _ IH]; cbn; [easy|]. intros [->|Hx] Hf.
    - rewrite sum_zero; [ring|]. intros z Hz. apply Hf. congruence.
    - rewrite IH, (Hf y) by (easy || congruence). ring.
  Qed.
End Sums.

Lemma sum_map {A B} (g : A -> B) l f : sum (map g l) f = ∑ x ∈ l, f (g x).
Proof. induction l; cbn; congruence. Qed.

Lemma sum_swap {A B} (l : list A) (m : list B) f :
  ∑ x ∈ l, ∑ y ∈ m, f x y = ∑ y ∈ m, ∑ x ∈ l, f x y.
Proof.
  induction l as [|x l IH]; cbn; [now rewrite sum_zero|]. now rewrite IH, sum_plus.
Qed.

(** A vector, a matrix and a vector can be multiplied in either order. *)
Lemma sum_assoc {A B} (l : list A) (m : list B) u matrix v :
  ∑ x ∈ l, u x * (∑ y ∈ m, matrix x y * v y) = ∑ y ∈ m, (∑ x ∈ l, u x * matrix x y) * v y.
Proof.
  erewrite sum_ext by (intros; apply sum_times_l). rewrite sum_swap.
  apply sum_ext. intros. rewrite sum_times_r. apply sum_ext. intros. ring.
Qed.

(** Turns a linear combination of sums over one list into one sum. *)
Ltac merge_sums :=
  repeat first
    [rewrite sum_times_l | rewrite sum_times_r | rewrite sum_plus | rewrite sum_minus].

(** Proves an identity between such combinations, term by term. *)
Ltac sum_ring := merge_sums; apply sum_ext; intros; ring.
