(** A large enough number in place of a square's only variable keeps all its entries different, and so keeps its kinds. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Lists Sums Grids Ring.
Import ListNotations.
Open Scope Z_scope.

Definition substitute (x : Z) (e : entry) : entry := [coefficient 0 e + x * coefficient 1 e].
Definition substitute_grid x (g : grid) : grid := fun i j => substitute x (g i j).

Definition keeps_distinct x items := forall e e', In e items -> In e' items -> substitute x e = substitute x e' -> e = e'.

Lemma distinct_value_exists items : Forall (fun e => length e = 2%nat) items -> exists x, keeps_distinct x items.
Proof.
  intros lengths. assert (exists bound, forall e, In e items -> Z.abs (coefficient 0 e) <= bound) as (bound & bounded).
  { clear. induction items as [|first rest (bound & IH)]; [now exists 0|].
    exists (Z.max bound (Z.abs (coefficient 0 first))). intros e [-> | ?%IH]; lia. }
  exists (2 * bound + 1). intros e e' inside inside'. rewrite Forall_forall in lengths.
  generalize (bounded e inside), (bounded e' inside'), (lengths e inside), (lengths e' inside').
  destruct e as [|a [|b [|]]], e' as [|a' [|b' [|]]]; try easy. unfold substitute. cbn [coefficient nth].
  intros ? ? _ _ same%(f_equal (hd 0)). cbn [hd] in same. assert (b = b') as -> by nia. f_equal. lia.
Qed.

Lemma substituted_cells x n g : cells n (substitute_grid x g) = map (substitute x) (cells n g).
Proof. exact (map_cells (substitute x) n g). Qed.

Section Substitution.
  Variables (x : Z) (n : nat) (g : grid).
  Hypotheses (order : (0 < n)%nat) (distinct : keeps_distinct x (cells n g)).

  Lemma substituted_describes (line : nat -> entry) e : In e (cells n g) -> describes n g (map line (seq 0 n)) e ->
    describes n (substitute_grid x g) (map (fun i => substitute x (line i)) (seq 0 n)) (substitute x e).
  Proof.
    rewrite !describes_iff, <- (map_map line (substitute x)). intros occurs sums [|t]; rewrite weigh_map.
    - rewrite (weigh_ext _ (fun e => coefficient 0 e + x * coefficient 1 e)), weigh_add, weigh_scale, !sums by reflexivity.
      cbn [target]. rewrite Z.mul_0_r, Z.add_0_r, !frequency_as_sum, substituted_cells, weigh_map. apply weigh_ext. intros e' ?.
      unfold is. destruct (entry_dec e' e), (entry_dec (substitute x e') _); try congruence. exfalso. auto.
    - apply weigh_zero. now destruct t.
  Qed.

  Lemma substituted_ends (line : nat -> entry) : (forall i, (i < n)%nat -> In (line i) (cells n g)) ->
    let old := map line (seq 0 n) in let new := map (fun i => substitute x (line i)) (seq 0 n) in
    (describes_first n g old -> describes_first n (substitute_grid x g) new) /\
    (describes_last n g old -> describes_last n (substitute_grid x g) new).
  Proof.
    intros occurs. cbn zeta. unfold describes_first, describes_last. rewrite !first_of_line, !last_of_line by assumption.
    split; apply substituted_describes, occurs; lia.
  Qed.

  Lemma substituted_self_descriptive : self_descriptive n g -> self_descriptive n (substitute_grid x g).
  Proof.
    intros (described & different & covered). split.
    - rewrite every_line in *. intros i inside. destruct (described i inside).
      split; [apply (substituted_ends (fun j => g i j)) | apply (substituted_ends (fun j => g j i))]; auto using cell_in_cells.
    - rewrite substituted_cells. unfold substitute_grid. rewrite map_border by assumption. split; [|now apply incl_map].
      apply NoDup_map_in; [|assumption]. intros e e' ?%border_in_cells ?%border_in_cells; auto.
  Qed.

  Lemma substituted_magic : magic n g -> magic n (substitute_grid x g).
  Proof.
    intros [main anti%Forall_inv]%Forall_cons_iff.
    destruct (substituted_ends (fun i => g i i)), (substituted_ends (fun i => g i (n - 1 - i)%nat));
      try (intros; apply cell_in_cells; lia).
    repeat apply Forall_cons; [tauto | tauto | constructor].
  Qed.
End Substitution.

Lemma substituted_core x n g depth : (2 * depth < n)%nat -> keeps_distinct x (cells n g) ->
  self_descriptive (n - 2 * depth) (core depth g) -> self_descriptive (n - 2 * depth) (core depth (substitute_grid x g)).
Proof.
  intros order distinct. apply (substituted_self_descriptive x _ (core depth g)); [lia|].
  intros e e' (i & j & ? & ->)%in_cells (i' & j' & ? & ->)%in_cells. unfold core. apply distinct; apply cell_in_cells; lia.
Qed.

Lemma substituted_cores x min_order n g : (0 < min_order)%nat -> keeps_distinct x (cells n g) ->
  concentric_down_to min_order n g -> concentric_down_to min_order n (substitute_grid x g).
Proof. intros positive distinct cores depth order. apply substituted_core; [lia | auto ..]. Qed.

Definition survives_substitution n (kind : nat -> grid -> Prop) :=
  forall x g, keeps_distinct x (cells n g) -> kind n g -> kind n (substitute_grid x g).

Lemma concentric_survives n : survives_substitution n concentric.
Proof. intros x g distinct [order rules]. split; [assumption|]. apply (substituted_core x n g 1); [lia | assumption ..]. Qed.

Theorem square_without_variable n kinds : (0 < n)%nat -> Forall (survives_substitution n) kinds ->
  exists_square n 1 kinds -> exists_square n 0 kinds.
Proof.
  intros order survive (g & [(x & distinct)%distinct_value_exists _] & rules & has_kinds).
  exists (substitute_grid x g). split; [split; [|lia] | split; [now apply substituted_self_descriptive|]].
  - rewrite substituted_cells. now apply Forall_map, Forall_forall.
  - rewrite Forall_forall in *. intros kind asked. apply survive; auto. now apply has_kinds.
Qed.
