module github.com/dotmark/dotmark

go 1.26
