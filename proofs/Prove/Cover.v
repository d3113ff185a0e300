(** * Finitely many cells that cover the reachable states, and functions on them *)

From Coq Require Import Reals List Lia Lra Bool.
From Exactq Require Import Sums Stability.Filters.
From Exactq.Prove Require Import Fractions Drift Laws Cells Meaning.
Import ListNotations.
Open Scope lazy_bool_scope.

(** From the level [onset] on, a state has the same key as the one a [period] higher. The first
    [rounds] + 1 states of such a key are cells of their own, and the rest are one ray. *)
Record layout := Layout { onset : Z; period : BinNums.positive; rounds : nat; keys :
  list (Z * list Z) }.

Fixpoint same_state (x y : state) : bool :=
  match x, y with
  | [], [] => true
  | a :: x, b :: y => (a =? b)%Z &&& same_state x y
  | _, _ => false
  end.

Lemma same_state_sound x : forall y, same_state x y = true -> x = y.
Proof.
  induction x; intros [] H; try easy. apply andb_prop in H as [->%Z.eqb_eq H]. f_equal. auto.
Qed.

Fixpoint position (x : state) (l : list (Z * list Z)) : nat :=
  match l with [] => O | (n, r) :: l => if same_state x (n :: r) then O else S (position x l) end.

Lemma position_sound x l : (position x l < length l)%nat -> exists n r, x = n :: r /\ In (n, r) l.
Proof.
  induction l as [|[n r] l IH]; cbn [position length]; [lia|]. destruct same_state eqn:E; intros H.
  - apply same_state_sound in E. cbn. eauto.
  - destruct IH as (a & b & ? & ?); [lia|]. cbn. eauto.
Qed.

Section Cover.
  Variables (m : model) (facts constants : list frac) (L : layout).
  Local Notation stride := (Zpos (period L)).

  Definition fold (n : Z) : Z :=
    if (n <? onset L)%Z then n else (onset L + (n - onset L) mod stride)%Z.
  Definition index (x : state) : nat :=
    match x with [] => length (keys L) | n :: r => position (fold n :: r) (keys L) end.

  Definition cells : list cell :=
    flat_map (fun '(n, r) =>
      if (n <? onset L)%Z then [Cell n r 0]
      else Cell (n + stride * Z.of_nat (rounds L)) r stride
           :: map (fun j => Cell (n + stride * Z.of_nat j) r 0) (seq 0 (S (rounds L)))) (keys L).

  (** All its members have one key. *)
  Definition keyed (c : cell) : bool :=
    ((step c =? 0) ||| (step c =? stride) &&& (onset L <=? low c))%Z
    &&& (index (low c :: rest c) <? length (keys L))%nat.

  (** A function of the state is a polynomial for each key, in the level and the rates. *)
  Definition table_on (table : list poly) (c : cell) : frac :=
    compose (nth (index (low c :: rest c)) table (C 0)) (line (low c) (step c)).

  Local Notation on_cell f := (f (map lifted facts) (map lifted constants)).
  Definition value_on := on_cell symbolic.
  Definition test_on := on_cell truth_on.

  Definition change_on (table : list poly) (c : cell) (l : list (cell * frac)) : frac :=
    let here := table_on table c in
    fold_right (fun t => plus (times (snd t) (minus (table_on table (fst t)) here))) (integer 0) l.
  Definition load_on (c : cell) (l : list (cell * frac)) : frac :=
    fold_right (fun t => plus (plus (snd t) (integer (Z.abs (low (fst t) - low c))))) (integer 0) l.
  Definition climbs_on (rank : list poly) (c : cell) (l : list (cell * frac)) : bool :=
    existsb (fun t => equal (table_on rank (fst t)) (plus (table_on rank c) (integer 1))
                      ||| positive [] (minus (table_on rank (fst t))
                        (plus (table_on rank c) (integer 1)))) l.

  Definition unchanging '(Frac n d) : bool :=
    equal (Frac n d) (Frac (compose n (C 1)) (compose d (C 1))).

  (** Whether [test] holds of each cell and its moves. *)
  Definition each_cell (test : cell -> list (cell * frac) -> bool) : bool :=
    let ts := transitions m in
    let moves := on_cell moves_on in
    forallb (fun c => match moves c ts with Some l => keyed c &&& forallb (fun t => keyed (fst t)) l
      &&& test c l | None => false end) cells.

  (** The cells hold the start and all moves. On each the model is legal, with bounded rates. *)
  Definition covers : bool :=
    let rules := legal m in
    let first := Cell 0 [] 0 in
    match on_cell moved first (map initial (variables m)) with
    | Some c => keyed c &&& each_cell (fun c l =>
        match test_on c rules with Some true => unchanging (load_on c l) | _ => false end)
    | None => false
    end.

  Variables xs cs : list R.
  Hypothesis facts_known : known xs facts.
  Hypothesis constants_denote : Forall2 (denotes xs) cs constants.
  Local Notation reachable := (reachable m cs).

  Definition table_at (table : list poly) (x : state) : R :=
    eval (nth (index x) table (C 0)) (IZR (level x) :: xs).

  Lemma keyed_index c k : (1 <= k)%Z -> keyed c = true ->
    index (member c k) = index (low c :: rest c) /\ (index (member c k) < length (keys L))%nat.
  Proof.
    intros Hk [H N%Nat.ltb_lt]%andb_prop.
    enough (E : index (member c k) = index (low c :: rest c)) by now rewrite E.
    cbn. do 2 f_equal.
    apply orb_prop in H as [->%Z.eqb_eq|[->%Z.eqb_eq H%Z.leb_le]%andb_prop]; [f_equal; lia|].
    unfold fold. rewrite !(proj2 (Z.ltb_ge _ _)) by nia.
    rewrite <- (Z.mod_add (low c - _) k) by easy. do 2 f_equal. lia.
  Qed.

  Lemma in_cells x : (index x < length (keys L))%nat -> exists c k, In c cells /\ (1 <= k)%Z /\ x
    = member c k.
  Proof.
    destruct x as [|n r]; [cbn; lia|]. intros (a & ? & [= E <-] & Hkey)%position_sound.
    enough (exists c k, (1 <= k)%Z /\ n :: r = member c k /\ In c
      (if (a <? onset L)%Z then [Cell a r 0] else Cell (a + stride * Z.of_nat (rounds L)) r stride
           :: map (fun j => Cell (a + stride * Z.of_nat j) r 0) (seq 0 (S (rounds L)))))
             as (c & k & ? & ? & ?).
    { exists c, k. split; [|easy]. apply in_flat_map. now exists (a, r). }
    unfold fold, member in *. destruct (Z.ltb_spec n (onset L)) as [Hlow|Hhigh].
    { rewrite (proj2 (Z.ltb_lt _ _)) by lia. exists (Cell a r 0), 1%Z.
      repeat split; [easy|cbn; f_equal; lia|now left]. }
    pose proof (Z.div_mod (n - onset L) stride ltac:(easy)).
    pose proof (Z.mod_pos_bound (n - onset L) stride eq_refl).
    pose proof (Z.div_pos (n - onset L) stride ltac:(lia) eq_refl).
    set (j := ((n - onset L) / stride)%Z) in *.
    rewrite (proj2 (Z.ltb_ge _ _)) by lia. destruct (Z.le_gt_cases j (Z.of_nat (rounds L))).
    - eexists _, 1%Z. repeat split; [easy| |right; apply in_map, (in_seq _ _ (Z.to_nat j)); lia].
      cbn [low step rest]. f_equal. lia.
    - eexists _, (j - Z.of_nat (rounds L))%Z. repeat split; [lia| |now left]. cbn [low step rest].
      f_equal. lia.
  Qed.

  Section OnCell.
    Variables (c : cell) (k : Z).
    Hypothesis k_positive : (1 <= k)%Z.
    Local Notation denotes := (denotes (IZR k :: xs)).

    Lemma facts_on : known (IZR k :: xs) (map lifted facts).
    Proof. apply lifted_known; [apply IZR_lt; lia|easy]. Qed.

    Lemma constants_on : Forall2 denotes cs (map lifted constants).
    Proof. induction constants_denote; constructor; auto using denotes_lifted. Qed.

    Definition value_on_sound := symbolic_sound _ _ _ _ _ facts_on constants_on c.
    Definition test_on_sound := truth_on_sound _ _ _ _ _ facts_on constants_on c.

    Lemma table_on_sound table y :
      keyed y = true -> denotes (table_at table (member y k)) (table_on table y).
    Proof.
      intros [E _]%(keyed_index _ k k_positive). unfold table_at, table_on. rewrite E.
      refine (eq_ind _ (fun r => denotes r _) (denotes_whole _ _) _ _).
      now rewrite eval_compose, eval_line.
    Qed.

    (** The cell is in good order, and these are its moves. *)
    Definition has_moves (l : list (cell * frac)) : Prop :=
      keyed c = true /\ Forall2 (fun t u => matches xs k c t u /\ keyed (fst u) = true)
        (next m cs (member c k)) l.

    Variable l : list (cell * frac).
    Hypothesis l_moves : has_moves l.

    Lemma change_on_sound table :
      denotes (generator m cs (table_at table) (member c k)) (change_on table c l).
    Proof.
      destruct l_moves as [Hc H]. unfold generator, change_on. clear l_moves.
      induction H as [|t u ? ? [(E & _ & Hr) Hu]]; cbn [add_up fold_right];
        [apply denotes_integer|]. rewrite E.
      auto using denotes_plus, denotes_times, denotes_minus, table_on_sound.
    Qed.

    Lemma load_on_sound :
      denotes (∑ t ∈ next m cs (member c k),
        (snd t + IZR (Z.abs (level (fst t) - level (member c k))))) (load_on c l).
    Proof.
      destruct l_moves as [Hc H]. unfold load_on. clear l_moves.
      induction H as [|t u ? ? [(E & S & Hr) Hu]]; cbn [sum fold_right]; [apply denotes_integer|].
      rewrite E.
      replace (level _ - level _)%Z with (low (fst u) - low c)%Z by (cbn; rewrite S; lia).
      auto using denotes_plus, denotes_integer.
    Qed.

    Lemma climbs_on_sound rank :
      climbs_on rank c l = true -> climbs m cs (table_at rank) (member c k).
    Proof.
      destruct l_moves as [Hc H]. unfold climbs_on, climbs. clear l_moves.
      induction H as [|[y r] u ? ? [(E & _) Hu] _ IH]; [easy|]. cbn [existsb].
      intros [Hup|(z & q & ? & ?)%IH]%orb_prop; [|exists z, q; cbn; auto].
      exists y, r. split; [now left|]. cbn in E. subst y. apply (table_on_sound rank) in Hc, Hu.
      apply (fun H => denotes_plus _ _ _ _ _ H (denotes_integer _ 1)) in Hc.
      apply orb_prop in Hup as [Hup|Hup].
      - right. symmetry. exact (equal_sound _ _ _ _ _ Hu Hc Hup).
      - apply (positive_sound _ _ (conj (proj1 facts_on) (Forall_nil _)) _ _
          (denotes_minus _ _ _ _ _ Hu Hc)) in Hup. lra.
    Qed.
  End OnCell.

  Lemma each_cell_moves test c : each_cell test = true -> In c cells ->
    exists l, (forall k, (1 <= k)%Z -> has_moves c k l) /\ test c l = true.
  Proof.
    unfold each_cell. rewrite forallb_forall. intros H Hc%H.
    destruct moves_on as [l|] eqn:E; [|easy].
    apply andb_prop in Hc as [[? Hl]%andb_prop ?]. exists l. split; [|easy]. intros k Hk.
    split; [easy|].
    apply (moves_on_sound _ _ _ _ _ (facts_on k Hk) (constants_on k)) in E. clear - E Hl.
    induction E; constructor; apply andb_prop in Hl as []; auto.
  Qed.

  Lemma start_sound c : on_cell moved (Cell 0 [] 0) (map initial (variables m)) = Some c ->
    start m cs = member c 1.
  Proof.
    intros [<- _]%(moved_sound _ _ _ _ _ (facts_on 1 (Z.le_refl _)) (constants_on 1)).
    apply map_ext. intros e. f_equal.
    induction e as [|[|[]]| | | | | | | |]; cbn [value]; rewrite ?IHe, ?IHe1, ?IHe2, ?IHe3; easy.
  Qed.

  Hypothesis is_covered : covers = true.

  Lemma reachable_keyed x : reachable x -> (index x < length (keys L))%nat.
  Proof.
    unfold covers in is_covered. destruct moved as [c|] eqn:E; [|easy].
    apply andb_prop in is_covered as [Hc Hall].
    induction 1 as [|x y r _ (d & k & Hd & Hk & ->)%in_cells Hy].
    - rewrite (start_sound c E). now apply keyed_index.
    - destruct (each_cell_moves _ d Hall Hd) as (l & Hmoves & _), (Hmoves k Hk) as [_ Hl].
      clear Hmoves.
      induction Hl as [|t u ? ? [[Ht _] Hu] _ IH]; [easy|]. destruct Hy as [->|]; [|auto].
      cbn in Ht. subst y. now apply keyed_index.
  Qed.

  Lemma each_cell_sound test x : each_cell test = true -> reachable x ->
    exists c k l, (1 <= k)%Z /\ x = member c k /\ In c cells /\ has_moves c k l /\ test c l = true.
  Proof.
    intros H (c & k & Hc & Hk & E)%reachable_keyed%in_cells.
    destruct (each_cell_moves _ c H Hc) as (l & ? & ?). exists c, k, l. auto 6.
  Qed.

  Lemma covered_sensible : sensible m cs.
  Proof.
    pose proof is_covered as H. unfold covers in H. destruct moved; [|easy].
    apply andb_prop in H as [_ H].
    split; intros x (d & k & l & Hk & -> & _ & _ & T)%(each_cell_sound _ _ H);
      (destruct test_on as [[]|] eqn:E; try easy); apply (test_on_sound d k Hk) in E; tauto.
  Qed.

  Lemma covered_layered : exists bottom layer bound, layered m cs bottom layer bound.
  Proof.
    pose proof is_covered as H. unfold covers in H. destruct moved; [|easy].
    apply andb_prop in H as [_ H].
    destruct (list_bounded cells (fun c => - IZR (low c))) as (depth & _ & Hdepth).
    destruct (list_bounded cells (fun c =>
      ∑ t ∈ next m cs (member c 1), (snd t + IZR (Z.abs (level (fst t) - level (member c 1))))))
        as (bound & _ & Hbound).
    exists (- up depth)%Z, (fun n => map (fun c => n :: rest c) cells), bound.
    split; intros x (d & k & l & Hk & -> & Hd & Hl & T)%(each_cell_sound _ _ H).
    - assert (- up depth <= low d)%Z
        by (apply le_IZR; rewrite opp_IZR; generalize (archimed depth) (Hdepth d Hd); lra).
      destruct Hl as [[[E%Z.eqb_eq|[E%Z.eqb_eq _]%andb_prop]%orb_prop _]%andb_prop _]; cbn; nia.
    - apply in_map_iff. now exists d.
    - eapply Rle_trans; [right|exact (Hbound d Hd)].
      clear l Hl T. destruct (each_cell_moves _ d H Hd) as (l & Hl & T).
      destruct test_on as [[]|]; try easy.
      pose proof (load_on_sound d 1 l (Hl 1%Z (Z.le_refl _))) as Hone.
      pose proof (load_on_sound d k l (Hl k Hk)) as Hany. destruct (load_on d l) as [a b].
      refine (equal_sound _ _ _ _ _ Hany _ T). cbn [denotes]. now rewrite !eval_compose.
  Qed.
End Cover.
