// Package minlplib reads what MINLPLib (minlplib.org) publishes about its instances, and keeps
// a local copy of them.
//
//   - ReadCatalog reads instancedata.csv, and Catalog.Select filters it on any column.
//   - ReadReferences reads a .solu file of known optima and bounds.
//   - ReadNames reads a list of instance names.
//   - Cache holds the downloaded files, and Source says where they come from.
//
// The readers take files as spreadsheets and Windows save them. The package needs no cgo.
package minlplib
