(** * A model's commands on infinitely many states at once

    A cell is one state, or a ray of states whose first variable is low + step·k, for k = 1, 2, ….
    On a cell an expression is a ratio of polynomials in k and the rates, or the evaluation fails.
    *)

From Coq Require Import Reals List Lia Lra Bool.
From Exactq Require Import Sums.
From Exactq.Prove Require Import Fractions Meaning.
Import ListNotations.
Open Scope lazy_bool_scope.

Notation "'do' a <- e ; f" := (match e with Some a => f | None => None end)
  (at level 200, a name, e at level 100, f at level 200).

(** Takes apart the hypothesis that a computation succeeds. *)
Ltac succeeded :=
  repeat match goal with
  | H : None = Some _ |- _ => discriminate H
  | H : false = true |- _ => discriminate H
  | H : Some _ = Some _ |- _ => injection H as H; try subst
  | H : match ?e with _ => _ end = Some _ |- _ => destruct e eqn:?
  | H : match ?e with _ => _ end = true |- _ => destruct e eqn:?
  end.

Lemma Int_part_between r z : IZR z <= r < IZR z + 1 -> Int_part r = z.
Proof.
  intros H. unfold Int_part. rewrite <- (up_tech r z), ?plus_IZR; [lia|lra|rewrite plus_IZR; lra].
Qed.

Record cell := Cell { low : Z; rest : list Z; step : Z }.
Definition member (c : cell) (k : Z) : state := (low c + step c * k)%Z :: rest c.

Definition line (a b : Z) : poly := node (C a) (C b).

Lemma eval_line a b k xs : eval (line a b) (IZR k :: xs) = IZR (a + b * k).
Proof. unfold line. rewrite eval_node, plus_IZR, mult_IZR. cbn. ring. Qed.

(** A guess at the floor, as a + b·k. *)
Definition guess '(Frac n d) : Z * Z :=
  let fix first p := match p with C z => z | X p _ => first p end in
  (first n / first d, match n with X _ q => first q / first d | _ => 0 end)%Z.

Section Evaluation.
  Variables (facts constants : list frac).

  Definition as_integer (a : frac) : option Z :=
    let z := fst (guess a) in if equal a (integer z) then Some z else None.

  Definition floored (a : frac) : option frac :=
    let g : frac := line (fst (guess a)) (snd (guess a)) in
    match sign facts (minus a g) with
    | Some Eq => Some g
    | Some Gt => if positive facts (minus (plus g (integer 1)) a) then Some g else None
    | _ => None
    end.

  Fixpoint symbolic (c : cell) (e : expr) : option frac :=
    match e with
    | Number z => Some (integer z)
    | Var O => Some (whole (line (low c) (step c)))
    | Var (S i) => Some (integer (nth i (rest c) 0%Z))
    | Constant i => Some (nth i constants (integer 0))
    | Plus a b => do a <- symbolic c a; do b <- symbolic c b; Some (plus a b)
    | Times a b => do a <- symbolic c a; do b <- symbolic c b; Some (times a b)
    | Inverse a => do a <- symbolic c a; inverse facts a
    | Power a b =>
        do a <- symbolic c a; do b <- symbolic c b; do z <- as_integer b;
        if (0 <=? z)%Z then Some (power a (Z.to_nat z))
        else if nonzero facts a then Some (flipped (power a (Z.to_nat (- z)))) else None
    | Floor a => do a <- symbolic c a; floored a
    | Less a b =>
        do a <- symbolic c a; do b <- symbolic c b; do s <- sign facts (minus b a);
        Some (integer match s with Gt => 1 | _ => 0 end)
    | If test a b =>
        do t <- symbolic c test; do s <- sign facts t;
        match s with Eq => symbolic c b | _ => symbolic c a end
    end.

  Definition truth_on (c : cell) (e : expr) : option bool :=
    do a <- symbolic c e; do s <- sign facts a; Some match s with Eq => false | _ => true end.

  Fixpoint integers (c : cell) (l : list expr) : option (list Z) :=
    match l with
    | [] => Some []
    | e :: l => do a <- symbolic c e; do z <- as_integer a; do others <- integers c l;
      Some (z :: others)
    end.

  (** The cell to which an update takes this one, member by member. *)
  Definition moved (c : cell) (new : list expr) : option cell :=
    match new with
    | [] => None
    | e :: l =>
        do a <- symbolic c e; do z <- as_integer (minus a (line 0 (step c)));
          do others <- integers c l;
        Some (Cell z others (step c))
    end.

  Fixpoint moves_on (c : cell) (l : list transition) : option (list (cell * frac)) :=
    match l with
    | [] => Some []
    | t :: l =>
        do live <- truth_on c (enabled t /\ rate t > 0); do others <- moves_on c l;
        if live then do y <- moved c (target t); do r <- symbolic c (rate t);
          Some ((y, r) :: others)
        else Some others
    end.

  Variables (xs cs : list R) (k : Z).
  Local Notation denotes := (denotes (IZR k :: xs)).
  Hypothesis facts_known : known (IZR k :: xs) facts.
  Hypothesis constants_denote : Forall2 denotes cs constants.

  Lemma denotes_line a b : denotes (IZR (a + b * k)) (line a b).
  Proof. rewrite <- (eval_line a b k xs). apply denotes_whole. Qed.

  Lemma as_integer_sound r a z : denotes r a -> as_integer a = Some z -> r = IZR z.
  Proof. unfold as_integer. intros H E. succeeded. eauto using equal_sound, denotes_integer. Qed.

  Lemma floored_sound r a b : denotes r a -> floored a = Some b -> denotes (IZR (Int_part r)) b.
  Proof.
    unfold floored. intros H. pose proof (denotes_line (fst (guess a)) (snd (guess a))) as G.
    destruct sign as [s|] eqn:E; [|easy].
    apply (sign_sound _ _ facts_known _ _ _ (denotes_minus _ _ _ _ _ H G)) in E.
    pose proof (positive_sound _ _ facts_known _ _
      (denotes_minus _ _ _ _ _ (denotes_plus _ _ _ _ _ G (denotes_integer _ 1)) H)) as P.
    destruct s; [|easy|destruct positive; [specialize (P eq_refl)|easy]]; intros [= <-];
      (erewrite Int_part_between; [exact G|lra]).
  Qed.

  Lemma symbolic_sound c e : forall a, symbolic c e = Some a ->
    defined cs (member c k) e /\ denotes (value cs (member c k) e) a.
  Proof.
    induction e as [z|[|i]|i|e1 IH1 e2 IH2|e1 IH1 e2 IH2|e1 IH1|e1 IH1 e2 IH2|e1 IH1|e1 IH1 e2 IH2|
      e1 IH1 e2 IH2 e3 IH3];
      cbn [symbolic value defined]; unfold inverse, holds; intros a E; succeeded;
      try destruct (IH1 _ eq_refl) as [D1 H1];
        try destruct (IH2 _ ltac:(reflexivity || eassumption)) as [D2 H2];
      try destruct (IH3 _ E) as [D3 H3];
      try match goal with N :
        nonzero _ _ = true |- _ => apply (nonzero_sound _ _ facts_known _ _ H1) in N end;
      try match goal with N : as_integer _ = _ |- _ => apply (as_integer_sound _ _ _ H2) in N;
        rewrite N, (Int_part_between _ z) by lra end;
      try match goal with N : sign _ _ = _ |- _ =>
        apply (sign_sound _ _ facts_known _ _ _ H1) in N
          || apply (sign_sound _ _ facts_known _ _ _ (denotes_minus _ _ _ _ _ H2 H1)) in N end;
      try (destruct Req_EM_T; try lra; repeat split; easy || lra);
      eauto using denotes_integer, denotes_plus, denotes_times, denotes_flipped, floored_sound.
    - split; [easy|apply denotes_line].
    - split; [easy|]. revert i.
      induction constants_denote; intros []; cbn [nth]; auto using denotes_integer.
    - split; [repeat split; try easy; exists z; split; [easy|lia]|].
      rewrite <- (Z2Nat.id z) at 1 by lia. rewrite <- pow_powerRZ. now apply denotes_power.
    - split; [eauto 6|]. destruct z; try easy.
      apply denotes_flipped; [now apply denotes_power|now apply pow_nonzero].
    - split; [easy|]. destruct Rlt_dec, c0; try lra; apply denotes_integer.
  Qed.

  Lemma truth_on_sound c e b : truth_on c e = Some b ->
    defined cs (member c k) e /\ (holds cs (member c k) e <-> b = true).
  Proof.
    unfold truth_on, holds. destruct symbolic eqn:E; [|easy]. apply symbolic_sound in E as [D H].
    destruct sign as [s|] eqn:E; intros [= <-]. apply (sign_sound _ _ facts_known _ _ _ H) in E.
    destruct s; repeat split; easy || lra.
  Qed.

  Lemma integers_sound c l : forall zs, integers c l = Some zs -> after cs (member c k) l = zs.
  Proof.
    induction l as [|e l IH]; cbn [integers]; intros zs E; succeeded; [easy|]. cbn [after map].
    f_equal; [|now apply IH].
    apply Int_part_between.
    erewrite (as_integer_sound (value _ _ _)); [|apply symbolic_sound|]; try eassumption. lra.
  Qed.

  Lemma moved_sound c l y : moved c l = Some y -> after cs (member c k) l = member y k /\ step y
    = step c.
  Proof.
    unfold moved. intros E. succeeded. split; [|easy]. unfold member at 2.
    cbn [after map low step rest].
    f_equal; [|now apply integers_sound]. apply Int_part_between.
    apply symbolic_sound in Heqo as [_ H].
    apply (as_integer_sound _ _ _ (denotes_minus _ _ _ _ _ H (denotes_line _ _))) in Heqo0.
    rewrite plus_IZR in *. lra.
  Qed.

  Definition matches (c : cell) (move : state * R) (on_cell : cell * frac) : Prop :=
    fst move = member (fst on_cell) k /\ step (fst on_cell) = step c
      /\ denotes (snd move) (snd on_cell).

  Lemma moves_on_sound m c : forall l, moves_on c (transitions m) = Some l ->
    Forall2 (matches c) (next m cs (member c k)) l.
  Proof.
    unfold next. induction (transitions m) as [|t ts IH]; cbn [moves_on flat_map]; intros l E;
      [succeeded; constructor|].
    destruct truth_on as [live|] eqn:T; [|easy]. apply truth_on_sound in T as [_ T].
    unfold holds in T.
    destruct Req_EM_T; succeeded; try (now intuition); try now apply IH.
    constructor; [|now apply IH]. apply moved_sound in Heqo0 as [].
    now apply symbolic_sound in Heqo1 as [].
  Qed.
End Evaluation.
