package api

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"fad/tests/rig"
)

// Some exported methods and fields of config have internal types. A caller cannot name such a type, but can use its
// fields and methods. apidiff knows it only by its name, so these tests look into it.

func TestInternalTypesKeepTheirFieldsAndMethods(t *testing.T) {
	now := surfaceOf(t, today)
	rig.EachRelease(t, func(t *testing.T, old rig.Release) {
		then := surfaceOf(t, old.Tree)
		if len(then.promises) == 0 {
			t.Fatal("found no internal type in the release")
		}
		for _, promise := range slices.Sorted(maps.Keys(then.promises)) {
			if !now.promises[promise] {
				t.Error("no longer true:", promise)
			}
		}
	})
}

func TestNoMoreMethodsReturnInternalTypes(t *testing.T) {
	allowed := surfaceOf(t, rig.Released(t, rig.LastRelease).Tree).leaks
	for method := range surfaceOf(t, today).leaks {
		if !allowed[method] {
			t.Error(method, "returns an internal type, and did not in the last release")
		}
	}
}

// surface is what a caller of config can see of internal types.
type surface struct {
	promises map[string]bool // such as "Group.ID is comparable"
	leaks    map[string]bool // the functions and methods of config that return one
}

func surfaceOf(t *testing.T, tree string) surface {
	s := surface{promises: map[string]bool{}, leaks: map[string]bool{}}
	scope := loadConfig(t, tree).Scope()
	for _, name := range scope.Names() {
		object := scope.Lookup(name)
		if !object.Exported() {
			continue
		}
		s.addExported(name, object.Type())
		_, isType := object.(*types.TypeName)
		if isType {
			for member, typ := range members(object.Type()) {
				s.addExported(name+"."+member, typ)
			}
		}
	}
	return s
}

// loadConfig reads the types of the package config from the compiler's files.
func loadConfig(t *testing.T, tree string) *types.Package {
	files := map[string]string{}
	for line := range strings.Lines(inTree(t, tree, "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./config")) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(files[path]) }
	config, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import("fad/config")
	rig.Check(t, err)
	return config
}

func (s surface) addExported(path string, typ types.Type) {
	signature, isFunc := typ.(*types.Signature)
	if isFunc && internalName.MatchString(typeList(signature.Results())) {
		s.leaks[path] = true
	}
	s.follow(path, typ, nil)
}

// follow finds the internal types in the type of an expression. It does not enter again those that it is within.
func (s surface) follow(path string, typ types.Type, within []*types.Named) {
	switch typ := types.Unalias(typ).(type) {
	case *types.Named:
		for argument := range typ.TypeArgs().Types() {
			s.follow(path+"[type]", argument, within)
		}
		isInternal := strings.Contains(packageOf(typ)+"/", "/internal/")
		if isInternal && !slices.Contains(within, typ) {
			s.addInternal(path, typ, append(within, typ))
		}
	case *types.Signature:
		for i := range typ.Params().Len() {
			s.follow(fmt.Sprintf("%s(argument %d)", path, i), typ.Params().At(i).Type(), within)
		}
		for i := range typ.Results().Len() {
			s.follow(fmt.Sprintf("%s()[%d]", path, i), typ.Results().At(i).Type(), within)
		}
	case *types.Map:
		s.follow(path+"[key]", typ.Key(), within)
		s.follow(path+"[]", typ.Elem(), within)
	case interface{ Elem() types.Type }: // a pointer, a slice, an array or a channel
		s.follow(path+"[]", typ.Elem(), within)
	}
}

func (s surface) addInternal(path string, typ *types.Named, within []*types.Named) {
	s.promises[path+" is "+describe(typ.Underlying())] = true
	if types.Comparable(typ) {
		s.promises[path+" is comparable"] = true
	}
	for method := range types.NewMethodSet(typ).Methods() {
		if method.Obj().Exported() {
			s.promises[path+"."+method.Obj().Name()+" needs no pointer"] = true
		}
	}
	s.follow(path, typ.Underlying(), within)
	for name, member := range members(typ) {
		s.promises[path+"."+name+" has the type "+describe(member)] = true
		s.follow(path+"."+name, member, within)
	}
}

// members are the types of the exported fields and methods, also of those that are promoted.
func members(typ types.Type) map[string]types.Type {
	all := map[string]types.Type{}
	fields, isStruct := typ.Underlying().(*types.Struct)
	if isStruct {
		for field := range fields.Fields() {
			if field.Embedded() {
				promoted := members(withoutPointer(field.Type()))
				maps.Copy(promoted, all) // a field of the struct's own hides a promoted one
				all = promoted
			}
			all[field.Name()] = field.Type()
		}
	}
	for _, receiver := range []types.Type{typ, types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			all[method.Obj().Name()] = method.Type()
		}
	}
	maps.DeleteFunc(all, func(name string, _ types.Type) bool { return !token.IsExported(name) })
	return all
}

func withoutPointer(typ types.Type) types.Type {
	pointer, isPointer := typ.(*types.Pointer)
	if isPointer {
		return pointer.Elem()
	}
	return typ
}

func packageOf(typ *types.Named) string {
	if typ.Obj().Pkg() == nil {
		return "" // error
	}
	return typ.Obj().Pkg().Path()
}

// describe leaves out what may change: the names of internal types and of parameters, and a struct's list of fields.
func describe(typ types.Type) string {
	switch typ := types.Unalias(typ).(type) {
	case *types.Struct:
		return "a struct"
	case *types.Signature:
		return withoutInternalNames(fmt.Sprintf("func(%s) (%s), variadic: %t", typeList(typ.Params()), typeList(typ.Results()), typ.Variadic()))
	default:
		return withoutInternalNames(typ.String())
	}
}

func typeList(tuple *types.Tuple) string {
	var names []string
	for variable := range tuple.Variables() {
		names = append(names, types.Unalias(variable.Type()).String())
	}
	return strings.Join(names, ", ")
}
